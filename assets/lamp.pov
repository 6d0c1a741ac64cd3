// A desk lamp at night: a warm pool of light, cool shadows, marbles and pencils.
#version 3.7;
global_settings { assumed_gamma 1 max_trace_level 6 }
#default { finish { ambient 0 diffuse 0.85 } }

camera { location <0.2, 3.7, -9.6> look_at <0, 1.8, 0> right x * 4 / 3 angle 43 }

#declare Head = <-0.75, 3.75, 0.55>;
#declare Elbow = <-3.0, 2.5, 0.8>;
#declare Foot = <-2.35, 0.3, 0.5>;
// Turns the shade, modelled pointing down from the origin, towards the desk.
#declare Aim = transform { rotate z * 36 rotate y * 32 translate Head }

// The bulb, its light bouncing off the desk, and moonlight.
light_source {
  -y * 0.95 rgb <5.2, 3.1, 1.15>
  spotlight point_at -y * 5 radius 15 falloff 78 tightness 0.5
  area_light x * 0.45, y * 0.45, 7, 7 adaptive 1 circular orient
  fade_distance 2.7 fade_power 2
  transform Aim
}
light_source {
  <0.9, 0.9, -0.7> rgb <0.5, 0.21, 0.05> shadowless
  fade_distance 1.6 fade_power 2
}
light_source {
  <9, 9, -10> rgb <0.025, 0.07, 0.23>
  area_light x * 3, y * 3, 7, 7 adaptive 1 circular orient
}
light_source { <-4, 6, -10> rgb <0.012, 0.02, 0.06> shadowless }
background { rgb <0.02, 0.035, 0.09> }

// Wall and desk.
plane { z, 1.7 pigment { srgb <0.80, 0.79, 0.76> } }
box {
  <-9, -1, -6>, <9, 0, 1.7>
  pigment {
    wood turbulence 0.09
    color_map {
      [0.0 srgb <0.70, 0.46, 0.27>]
      [0.7 srgb <0.64, 0.40, 0.22>]
      [1.0 srgb <0.55, 0.32, 0.18>]
    }
    scale <0.3, 0.3, 3> rotate <2, 89, 0> translate <0, -0.8, -1>
  }
  finish { specular 0.1 roughness 0.03 reflection 0.1 }
}

#macro Gloss(Tint)
  texture {
    pigment { rgb Tint }
    finish { emission 0.04 specular 0.9 roughness 0.006 reflection 0.06 }
  }
#end
#declare Enamel = texture {
  pigment { rgb <0.85, 0.015, 0.01> }
  finish { emission 0.05 specular 1.6 roughness 0.012 reflection 0.1 }
}
#declare Brass = texture {
  pigment { rgb <1, 0.7, 0.28> }
  finish {
    diffuse 0.6 emission 0.05 specular 2 roughness 0.03 metallic
    reflection { 0.5 metallic }
  }
}

// The lamp, with a light of its own so that the enamel stays red in the dark.
#macro Arm(From, To)
  #local Gap = vnormalize(vcross(To - From, z)) * 0.1;
  cylinder { From + Gap, To + Gap, 0.045 texture { Brass } }
  cylinder { From - Gap, To - Gap, 0.045 texture { Brass } }
  cylinder { From - z * 0.1, From + z * 0.1, 0.2 texture { Enamel } }
  sphere { From - z * 0.1, 0.08 texture { Brass } }
#end
light_group {
  light_source { <-1, 9, -6> rgb <0.45, 0.33, 0.27> }
  union {
    sphere { 0, 0.85 scale <1, 0.3, 1> translate <Foot.x, 0.06, Foot.z> texture { Enamel } }
    torus { 0.84, 0.05 translate <Foot.x, 0.05, Foot.z> texture { Brass } }
    Arm(Foot + y * 0.08, Elbow)
    Arm(Elbow, Head)
    union {
      sphere { y * 0.1, 0.3 texture { Enamel } }
      cylinder { y * 0.1, -y * 0.25, 0.3 texture { Enamel } }
      sphere {
        -y * 1.05, 0.9
        clipped_by { plane { -y, 1.05 } }
        texture { Enamel }
        interior_texture { pigment { rgb <1, 0.62, 0.2> } finish { diffuse 0 emission 1.1 } }
      }
      torus { 0.9, 0.03 translate -y * 1.05 texture { Brass } no_shadow }
      sphere {
        -y * 0.85, 0.3 no_shadow
        pigment { rgb <1, 0.9, 0.65> } finish { diffuse 0 emission 1.5 }
      }
      transform Aim
    }
  }
  global_lights on
}

// A pencil along y, standing on its blunt end.
#macro Pencil(Tint)
  union {
    intersection {
      #for (Side, 0, 5) plane { x, 0.065 rotate y * 60 * Side } #end
      cylinder { 0, y * 1.6, 0.08 }
      Gloss(Tint)
    }
    cone { y * 1.6, 0.068, y * 1.8, 0.028 pigment { rgb <0.85, 0.6, 0.35> } }
    cone { y * 1.8, 0.028, y * 1.92, 0 Gloss(Tint) }
  }
#end

// A mug of pencils.
#declare Crayons = array[5] {
  <0.9, 0.02, 0.02>, <1, 0.7, 0>, <0.02, 0.6, 0.08>, <0.02, 0.15, 0.95>, <0.8, 0.03, 0.6>
}
union {
  union {
    difference { cylinder { 0, y * 1.05, 0.5 } cylinder { y * 0.1, y * 2, 0.43 } }
    torus { 0.465, 0.035 translate y * 1.05 }
    torus {
      0.28, 0.065 rotate x * 90 translate <0.54, 0.56, 0>
      clipped_by { plane { -x, -0.46 } }
    }
    Gloss(<0.01, 0.32, 0.55>)
  }
  #for (I, 0, 4)
    object {
      Pencil(Crayons[I])
      rotate z * -16 translate <0.05, 0.02 * I, 0> rotate y * (72 * I + 25)
    }
  #end
  translate <2.3, 0, 0.3>
}

// A ruled sheet with a pencil on it.
box {
  <-1.15, 0, -0.85>, <1.15, 0.01, 0.85>
  pigment {
    gradient z
    color_map { [0.18 rgb <0.16, 0.28, 0.6>] [0.18 rgb <0.42, 0.5, 0.66>] }
    scale 0.22
  }
  rotate y * -16 translate <0.45, 0, -0.85>
}
object { Pencil(<1, 0.55, 0>) rotate <90, -62, 0> translate <1.9, 0.08, -1.75> }

#macro Marble(X, Z, R, Tint)
  sphere { <X, R, Z>, R Gloss(Tint) }
#end
Marble(-0.45, 0.45, 0.27, <0.01, 0.12, 0.95>)
Marble(0.65, 0.8, 0.2, <0.02, 0.6, 0.05>)
Marble(-0.2, -1.1, 0.21, <0.9, 0.01, 0.02>)
Marble(-1.1, -1.3, 0.17, <0, 0.7, 0.8>)
Marble(2.3, -0.9, 0.2, <0.55, 0.03, 0.9>)
