// Mirror and glass spheres on a chequered floor at sunset.
#version 3.7;
global_settings {
  assumed_gamma 1
  max_trace_level 10
  photons { spacing 0.007 jitter 0 }
}
#default { finish { ambient 0 } }

camera { location <0, 1.6, -7.6> look_at <0, 1.25, 0> right x * 4 / 3 angle 50 }

#declare Sun = vnormalize(<0.30, 0.034, 1>);

// The sky: a gradient by height, then the sun and its halo laid over it.
sky_sphere {
  pigment {
    function { min(abs(y), 0.999) }
    color_map {
      [0.00 srgb <1.00, 0.72, 0.30>]
      [0.05 srgb <1.00, 0.52, 0.25>]
      [0.12 srgb <0.88, 0.30, 0.40>]
      [0.20 srgb <0.50, 0.19, 0.52>]
      [0.31 srgb <0.16, 0.15, 0.47>]
      [0.55 srgb <0.10, 0.28, 0.62>]
      [1.00 srgb <0.20, 0.52, 0.82>]
    }
  }
  pigment {
    spherical
    color_map {
      [0.00 rgbt <1.0, 0.20, 0.08, 1.00>]
      [0.25 rgbt <1.0, 0.25, 0.08, 0.985>]
      [0.50 rgbt <1.0, 0.30, 0.08, 0.91>]
      [0.70 rgbt <1.1, 0.48, 0.10, 0.70>]
      [0.85 rgbt <1.3, 0.72, 0.20, 0.15>]
      [0.86 rgbt <3.0, 1.60, 0.45, 0.00>]
      [1.00 rgbt <3.0, 2.00, 0.90, 0.00>]
    }
    scale 0.32
    translate Sun
  }
}

// Low sunlight from behind, a soft key from the left and a blue fill.
light_source {
  <30, 17, 80> rgb <1.9, 0.95, 0.40>
  area_light x * 5, y * 5, 5, 5 adaptive 1 circular orient
  photons { refraction on reflection off }
}
light_source {
  <-14, 18, -12> rgb <1.15, 0.86, 0.70>
  area_light x * 5, y * 5, 7, 7 adaptive 1 circular orient
  photons { refraction on reflection off }
}
light_source { <0, 40, -10> rgb <0.07, 0.09, 0.22> shadowless photons { refraction off } }

// Haze that hugs the floor and melts the far squares into the horizon.
fog { fog_type 2 distance 26 srgb <1, 0.60, 0.32> fog_offset 0 fog_alt 0.2 }

plane {
  y, 0
  pigment {
    checker srgb <0.90, 0.84, 0.84> srgb <0.06, 0.05, 0.20>
    rotate y * 32
    translate <0.3, 0.5, 0>
  }
  finish { diffuse 0.72 reflection { 0.14, 0.62 falloff 3 } conserve_energy }
}

#macro Mirror(X, Z, R, Tint)
  sphere {
    <X, R, Z>, R
    pigment { rgb Tint }
    finish { diffuse 0.05 specular 1.5 roughness 0.001 reflection { 0.92 metallic } }
  }
#end

#macro Glass(X, Z, R, Tint)
  sphere {
    <X, R, Z>, R
    pigment { rgbf <Tint.x, Tint.y, Tint.z, 0.86> * <1.25, 1.25, 1.25, 1> }
    finish {
      diffuse 0.5 emission 0.1 specular 1.5 roughness 0.0015
      reflection { 0.03, 1 fresnel } conserve_energy
    }
    interior { ior 1.5 }
    photons { target refraction on reflection off collect off }
  }
#end

#macro Bead(X, Z, R, Tint)
  sphere {
    <X, R, Z>, R
    pigment { rgb Tint }
    finish { diffuse 0.9 emission 0.15 specular 1 roughness 0.004 reflection 0.08 }
  }
#end

Mirror(-0.2, 0.7, 1.55, <0.95, 0.95, 1>)
Mirror(-7.2, 13, 1.2, <1, 0.80, 0.65>)
Glass(-1.9, -1.4, 0.6, <1, 0.10, 0.14>)
Glass(1.9, -1.1, 0.6, <0.06, 1, 0.50>)
Glass(0.6, -2.4, 0.36, <0.08, 0.45, 1>)
Bead(-0.65, -2.55, 0.14, <1, 0.75, 0>)
Bead(1.5, -2.7, 0.12, <1, 0.03, 0.5>)
Bead(-1.55, -2.95, 0.1, <0, 0.75, 1>)
