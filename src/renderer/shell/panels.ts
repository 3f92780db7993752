import type { ComponentType } from 'react';
import { ImagePanel } from '../image/image-panel';
import { StatePanel } from '../state-panel/state-panel';
import type { SideName, ViewName } from '../state/session-state';

export interface PanelEntry<Name> {
  name: Name;
  title: string;
  Panel: ComponentType;
}

export const VIEWS: readonly PanelEntry<ViewName>[] = [{ name: 'image', title: 'Image', Panel: ImagePanel }];

export const SIDES: readonly PanelEntry<SideName>[] = [{ name: 'state', title: 'State', Panel: StatePanel }];
