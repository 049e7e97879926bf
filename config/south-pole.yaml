# The same study with apolune over the south pole. The paper has no numbers for it.
run_name: south-pole
compare_with_paper: false
orbit:
  argument_of_perilune_deg: 90
region:
  latitude_deg: [-90, -70]
