// A steady Babylon.js scene: shadows, instances, a mipmapped texture and a post-process.
const from = (path) => import(`../../node_modules/@babylonjs/core/${path}.js`);
const paths = [
  'Engines/webgpuEngine',
  'scene',
  'Cameras/freeCamera',
  'Maths/math.vector',
  'Maths/math.color',
  'Lights/directionalLight',
  'Lights/hemisphericLight',
  'Lights/Shadows/shadowGenerator',
  'Lights/Shadows/shadowGeneratorSceneComponent',
  'Materials/standardMaterial',
  'Materials/Textures/rawTexture',
  'Meshes/Builders/boxBuilder',
  'Meshes/Builders/torusKnotBuilder',
  'Meshes/instancedMesh',
  'PostProcesses/fxaaPostProcess',
  'Engines/WebGPU/Extensions/index',
];
const B = Object.assign({}, ...(await Promise.all(paths.map(from))));

const engine = new B.WebGPUEngine(document.querySelector('canvas'), { antialias: true });
await engine.initAsync();
const scene = new B.Scene(engine);
const camera = new B.FreeCamera('camera', new B.Vector3(3, 3.5, -6), scene);
camera.setTarget(new B.Vector3(0, 0.6, 0));
new B.HemisphericLight('sky', B.Vector3.Up(), scene).intensity = 0.35;
const sun = new B.DirectionalLight('sun', new B.Vector3(0.5, -1, 0.3), scene);
sun.position = new B.Vector3(-4, 8, -2.4);
const shadows = new B.ShadowGenerator(256, sun);
shadows.usePercentageCloserFiltering = true;

function painted(mesh, y, settings) {
  mesh.material = Object.assign(new B.StandardMaterial(mesh.name, scene), settings);
  mesh.position.y = y;
  mesh.receiveShadows = true;
  return mesh;
}

const tiles = Uint8Array.from({ length: 32 * 32 * 4 }, (_, i) => (i % 4 === 3 || ((i >> 4) + (i >> 9)) % 2 ? 255 : 90));
painted(B.CreateBox('floor', { width: 7, height: 0.1, depth: 7 }, scene), 0, {
  diffuseTexture: B.RawTexture.CreateRGBATexture(tiles, 32, 32, scene, true),
});
shadows.addShadowCaster(
  painted(B.CreateTorusKnot('knot', { radius: 0.6, tube: 0.2, radialSegments: 48, tubularSegments: 12 }, scene), 1.4, {
    diffuseColor: new B.Color3(1, 0.4, 0.2),
  }),
);
const crate = painted(B.CreateBox('crate', { size: 0.4 }, scene), 0.25, { diffuseColor: new B.Color3(0.2, 0.7, 1) });
for (let i = 0; i < 8; i++) {
  const copy = crate.createInstance(`crate ${i}`);
  copy.position.set(2.2 * Math.cos(i * 0.785), 0.25, 2.2 * Math.sin(i * 0.785));
  shadows.addShadowCaster(copy);
}
new B.FxaaPostProcess('fxaa', 1, camera);

await scene.whenReadyAsync();
let frames = 0;
engine.runRenderLoop(() => {
  scene.render();
  globalThis.steady = ++frames > 20;
});
