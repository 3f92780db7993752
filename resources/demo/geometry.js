// Meshes as interleaved positions and normals, with 16-bit indices.

const mesh = (vertices, indices) => ({ vertices: new Float32Array(vertices), indices: new Uint16Array(indices) });

/** A cube from -1 to 1. */
export function cube() {
  const vertices = [];
  const indices = [];
  for (let axis = 0; axis < 3; axis++) {
    for (const side of [1, -1]) {
      const turn = (point) => point.map((_, i) => point[(i + 3 - axis) % 3]);
      indices.push(...[0, 1, 2, 0, 2, 3].map((corner) => vertices.length / 6 + corner));
      for (const [u, v] of [
        [-1, -1],
        [1, -1],
        [1, 1],
        [-1, 1],
      ])
        vertices.push(...turn([side, u * side, v]), ...turn([side, 0, 0]));
    }
  }
  return mesh(vertices, indices);
}

export function sphere(rings = 16, segments = 32) {
  const vertices = [];
  const indices = [];
  for (let ring = 0; ring <= rings; ring++) {
    for (let segment = 0; segment <= segments; segment++) {
      const [down, around] = [(ring / rings) * Math.PI, (segment / segments) * 2 * Math.PI];
      const point = [Math.sin(down) * Math.cos(around), Math.cos(down), Math.sin(down) * Math.sin(around)];
      const [here, below] = [ring * (segments + 1) + segment, (ring + 1) * (segments + 1) + segment];
      vertices.push(...point, ...point);
      if (ring < rings && segment < segments) indices.push(here, here + 1, below, here + 1, below + 1, below);
    }
  }
  return mesh(vertices, indices);
}
