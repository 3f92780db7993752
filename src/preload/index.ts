// The inspector's only way out of its sandbox.
import { contextBridge, ipcRenderer, webUtils } from 'electron';
import { CHANNEL, TRANSPORT_GLOBAL } from '../bridge/bridge';
import type { HostEvent, Transport } from '../bridge/bridge';

const transport: Transport = {
  call: (method, args) => ipcRenderer.invoke(CHANNEL.call, method, args),
  listen: (listener) => void ipcRenderer.on(CHANNEL.event, (_, event: HostEvent) => listener(event)),
  // Before `webUtils`, Electron put the path on the file.
  pathOf: (file) =>
    (webUtils as typeof webUtils | undefined)?.getPathForFile(file) ?? (file as File & { path: string }).path,
};

contextBridge.exposeInMainWorld(TRANSPORT_GLOBAL, transport);
