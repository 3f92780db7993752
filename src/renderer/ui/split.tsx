import { Children, Fragment } from 'react';
import type { ReactNode } from 'react';
import { Group, Panel, Separator, useDefaultLayout } from 'react-resizable-panels';

/** Resizable panels, one for each child, whose sizes are remembered. A size is in pixels, or absent for the rest. */
export function Split({
  id,
  vertical,
  sizes,
  children,
}: {
  id: string;
  vertical?: boolean;
  sizes: (number | undefined)[];
  children: ReactNode;
}): ReactNode {
  const { defaultLayout, onLayoutChanged } = useDefaultLayout({
    id: `framewalk.${id}`,
    storage: localStorage,
    onlySaveAfterUserInteractions: true,
  });
  return (
    <Group
      id={id}
      className="grow"
      orientation={vertical ? 'vertical' : 'horizontal'}
      defaultLayout={defaultLayout}
      onLayoutChanged={onLayoutChanged}
    >
      {Children.toArray(children).map((child, i) => (
        <Fragment key={i}>
          {i > 0 && <Separator className="splitter" aria-label="Resize" />}
          <Panel
            id={`${id}-${i}`}
            className="column"
            defaultSize={sizes[i]}
            minSize={vertical ? 40 : 180}
            style={{ overflow: 'hidden', height: '100%' }}
          >
            {child}
          </Panel>
        </Fragment>
      ))}
    </Group>
  );
}
