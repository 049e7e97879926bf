KPL/FK

The Moon's body-fixed frames for DE440.

MOON_PA holds the principal axes, in which the GRAIL gravity field is given. Its
orientation comes from the binary PCK moon_pa_de440_200625.bpc (class 31008).

MOON_ME holds the mean-Earth axes, in which maps and sites are given. It is a
fixed rotation away from MOON_PA, by the angles that JPL published for DE440.

\begindata

   FRAME_MOON_PA             = 31008
   FRAME_31008_NAME          = 'MOON_PA'
   FRAME_31008_CLASS         = 2
   FRAME_31008_CLASS_ID      = 31008
   FRAME_31008_CENTER        = 301

   FRAME_MOON_ME             = 31009
   FRAME_31009_NAME          = 'MOON_ME'
   FRAME_31009_CLASS         = 4
   FRAME_31009_CLASS_ID      = 31009
   FRAME_31009_CENTER        = 301

   TKFRAME_31009_SPEC        = 'ANGLES'
   TKFRAME_31009_RELATIVE    = 'MOON_PA'
   TKFRAME_31009_ANGLES      = ( 67.8526, 78.6944, 0.2785 )
   TKFRAME_31009_AXES        = ( 3, 2, 1 )
   TKFRAME_31009_UNITS       = 'ARCSECONDS'

\begintext
