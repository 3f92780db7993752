// Adds one to `count` each frame, in a page or in any kind of worker. `?submits=`, `?error=` and `?ask=` vary it.
(async () => {
  const query = new URLSearchParams(location.search);
  const device = await (await navigator.gpu.requestAdapter()).requestDevice();
  const buffer = device.createBuffer({ label: 'count', size: 4, usage: GPUBufferUsage.STORAGE });
  const code =
    '@group(0) @binding(0) var<storage, read_write> count: u32; @compute @workgroup_size(1) fn add() { count++; }';
  const pipeline = device.createComputePipeline({
    layout: 'auto',
    compute: { module: device.createShaderModule({ code }) },
  });
  const group = device.createBindGroup({
    layout: pipeline.getBindGroupLayout(0),
    entries: [{ binding: 0, resource: { buffer } }],
  });
  let frames = 0;

  function submit(workgroups) {
    const encoder = device.createCommandEncoder();
    const pass = encoder.beginComputePass();
    pass.setPipeline(pipeline);
    pass.setBindGroup(0, group);
    pass.dispatchWorkgroups(workgroups);
    pass.end();
    device.queue.submit([encoder.finish()]);
  }

  async function frame() {
    frames++;
    for (let i = 0; i < (query.get('submits') ?? 1); i++) {
      submit(frames === Number(query.get('error')) ? 1e6 : 1);
      await device.queue.onSubmittedWorkDone();
    }
    if (frames === Number(query.get('ask'))) globalThis.framewalk.capture();
    next();
  }

  function next() {
    try {
      requestAnimationFrame(frame);
    } catch {
      // Nested and shared workers have no animation frames.
      setTimeout(frame, 600);
    }
  }
  next();
})();
