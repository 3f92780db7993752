import { BrowserWindow, dialog } from 'electron';
import type { OpenDialogOptions } from 'electron';
import { EXTENSION } from '../format/container';

const CAPTURES = { name: 'Framewalk captures', extensions: [EXTENSION] };

const OPENING: Record<'capture' | 'page' | 'folder', OpenDialogOptions> = {
  capture: {
    title: 'Open a capture',
    properties: ['openFile'],
    filters: [CAPTURES, { name: 'All files', extensions: ['*'] }],
  },
  page: {
    title: 'Open a page',
    properties: ['openFile'],
    filters: [{ name: 'HTML pages', extensions: ['html', 'htm'] }],
  },
  folder: { title: 'Open a folder', properties: ['openDirectory'] },
};

const parent = (): BrowserWindow => BrowserWindow.getFocusedWindow() ?? BrowserWindow.getAllWindows()[0]!;

export async function chooseToOpen(what: keyof typeof OPENING): Promise<string | undefined> {
  return (await dialog.showOpenDialog(parent(), OPENING[what])).filePaths[0];
}

export async function chooseToSave(suggestion: string): Promise<string | undefined> {
  const options = { title: 'Save the capture', defaultPath: suggestion, filters: [CAPTURES] };
  return (
    await dialog.showSaveDialog(parent(), { ...options, properties: ['showOverwriteConfirmation', 'createDirectory'] })
  ).filePath;
}

/** Closing the dialog, or pressing Enter, is a no. */
export async function confirm(window: BrowserWindow, message: string, yes: string, no: string): Promise<boolean> {
  return (
    (await dialog.showMessageBox(window, { type: 'question', message, buttons: [no, yes], defaultId: 0, cancelId: 0 }))
      .response === 1
  );
}
