@group(0) @binding(0) var scene: texture_2d<f32>;
@group(0) @binding(1) var bilinear: sampler;
@group(0) @binding(2) var glow: texture_2d<f32>;

struct Screen {
  @builtin(position) position: vec4f,
  @location(0) uv: vec2f,
}

@vertex
fn cover(@builtin(vertex_index) index: u32) -> Screen {
  let uv = vec2f(f32(index & 1u), f32(index >> 1u)) * 2.0;
  return Screen(vec4f(uv.x * 2.0 - 1.0, 1.0 - uv.y * 2.0, 0.0, 1.0), uv);
}

// Gathers what is brighter than white from a spiral of taps.
@fragment
fn gather(screen: Screen) -> @location(0) vec4f {
  var sum = vec3f(0.0);
  for (var tap = 0; tap < 96; tap++) {
    let reach = (f32(tap) + 0.5) / 96.0;
    let offset = vec2f(cos(f32(tap) * 2.39996), sin(f32(tap) * 2.39996) * 1.6) * reach * 0.09;
    sum += max(textureSampleLevel(scene, bilinear, screen.uv + offset, 0.0).rgb - 1.0, vec3f(0.0)) * (1.0 - reach);
  }
  return vec4f(sum / 96.0, 1.0);
}

@fragment
fn grade(screen: Screen) -> @location(0) vec4f {
  let light = textureLoad(scene, vec2i(screen.position.xy), 0).rgb + textureSample(glow, bilinear, screen.uv).rgb;
  let vignette = 1.0 - 0.9 * dot(screen.uv - 0.5, screen.uv - 0.5);
  let mapped = 1.0 - exp(-1.5 * light * vignette);
  return vec4f(pow(mapped, vec3f(1.0 / 2.2)), 1.0);
}
