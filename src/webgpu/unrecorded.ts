// Every WebGPU method that is in neither the command table nor the object table, with the reason.

export const UNRECORDED_METHODS: Readonly<Record<string, readonly string[]>> = {
  'They make an object, which is recorded with its descriptor.': [
    'GPUDevice.createComputePipelineAsync',
    'GPUDevice.createRenderPipelineAsync',
    'GPUDevice.importExternalTexture',
    'GPUTexture.createView',
    'GPUComputePipeline.getBindGroupLayout',
    'GPURenderPipeline.getBindGroupLayout',
    'GPUCanvasContext.getCurrentTexture',
  ],
  'They set up a device or a canvas; the capture describes the outcome.': [
    'GPU.requestAdapter',
    'GPUAdapter.requestDevice',
    'GPUDevice.destroy',
    'GPUCanvasContext.configure',
    'GPUCanvasContext.unconfigure',
  ],
  'They only ask, and change nothing on the GPU.': [
    'GPU.getPreferredCanvasFormat',
    'GPUCanvasContext.getConfiguration',
    'GPUShaderModule.getCompilationInfo',
    'GPUQueue.onSubmittedWorkDone',
  ],
  'What is written through a mapping is recorded at unmap.': ['GPUBuffer.getMappedRange'],
  'They route errors; the capture lists the errors themselves.': [
    'GPUDevice.pushErrorScope',
    'GPUDevice.popErrorScope',
    'GPUDevice.addEventListener',
    'GPUDevice.removeEventListener',
    'GPUDevice.dispatchEvent',
  ],
};

/** An experiment of Chromium's that is outside the standard. Using it marks a capture incomplete. */
export const UNSUPPORTED_METHODS: readonly string[] = [
  'GPUDevice.createResourceTable',
  'GPUComputePassEncoder.setResourceTable',
  'GPUResourceTable.insert',
  'GPUResourceTable.remove',
  'GPUResourceTable.update',
  'GPUResourceTable.destroy',
];
