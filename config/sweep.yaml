# ./run sweep --configfile config/sweep.yaml
# Which orbit and radio serve the ground within 10° of the north pole? It compares 64 designs.
region:
  latitude_deg: [80, 90]
ground:
  terrain: true  # each site is under its real horizon
tracking:
  interval_s: 5
design:
  sites: 20
  hours: 24
  starts: 4  # a week apart, since one day can flatter a design

sweep:  # every combination of these values is one design
  orbit.semi_major_axis_km: [1830, 1860.52, 1940, 2140]  # mean altitudes of 93 to 403 km
  orbit.inclination_deg: [90, 86, 82, 76]
  link.eirp_dbw: [-20, 0]
  design.satellites: [1, 2]
