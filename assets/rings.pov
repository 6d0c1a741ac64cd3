// A circular chain of glossy metal rings, one for each hue, under coloured lights.
#version 3.7;
global_settings { assumed_gamma 1 max_trace_level 5 }
#default { finish { ambient 0 } }

camera { location <0, 8.2, -8.2> look_at <0, 0.55, -0.3> right x * 4 / 3 angle 42 }

// A soft light and the glowing globe that stands for it in reflections.
#macro Softbox(At, Tint)
  light_source {
    At rgb Tint
    area_light x * 3, y * 3, 7, 7 adaptive 1 circular orient
    fade_distance 9 fade_power 2
    spotlight point_at At * <0.3, 0, 0.2> radius 5 falloff 36
  }
  sphere { At * 1.5, 4 no_shadow pigment { rgb Tint } finish { diffuse 0 emission 1.1 } }
#end
Softbox(<-9, 7, -1>, <0.1, 1.5, 2.4>)
Softbox(<9, 7, 0>, <2.8, 0.3, 1.2>)
Softbox(<-2, 10, -5>, <1.5, 1.25, 0.9>)

// Dark where the floor mirrors it, bright at the horizon to put a gleam on the metal.
sky_sphere {
  pigment {
    function { min(abs(y), 0.999) }
    color_map {
      [0.00 rgb <1.60, 1.20, 0.80>]
      [0.16 rgb <0.90, 0.70, 0.70>]
      [0.32 rgb <0.02, 0.02, 0.08>]
      [0.80 rgb <0.02, 0.03, 0.12>]
      [1.00 rgb <0.40, 0.55, 1.00>]
    }
  }
}

plane {
  y, 0
  pigment { rgb <0.045, 0.05, 0.10> }
  finish { diffuse 0.9 reflection 0.09 }
}

#macro Metal(Tint)
  texture {
    pigment { rgb Tint }
    finish {
      diffuse 0.35 brilliance 2.5 emission 0.02
      specular 0.9 roughness 0.004
      reflection { 0.8 metallic }
    }
  }
#end

// Neighbours lean opposite ways, so that each passes through the next.
#declare Hues = array[10] {
  <1, 0.02, 0.02>, <1, 0.25, 0.01>, <1, 0.75, 0.02>, <0.35, 0.9, 0.02>, <0.01, 0.75, 0.15>,
  <0.01, 0.8, 0.75>, <0.02, 0.35, 1>, <0.08, 0.06, 1>, <0.45, 0.04, 1>, <1, 0.04, 0.5>
}
#for (I, 0, 9)
  torus {
    1, 0.19
    Metal(Hues[I])
    rotate x * (mod(I, 2) ? 45 : -45)
    translate <0, 0.9, -2.35>
    rotate y * (36 * I - 50)
  }
#end

// A pearl, on which the lights mix.
sphere {
  y * 0.95, 0.95
  pigment { rgb <0.52, 0.58, 0.6> }
  finish {
    diffuse 0.62 brilliance 1.3 specular 0.4 roughness 0.01
    reflection { 0.01, 0.7 falloff 2 }
  }
}
