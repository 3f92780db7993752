import type { ReactNode } from 'react';
import { ownFrame, placeText, stackFrames } from '../../format/stacks';
import { useFrame, useSession } from '../state/hooks';

/** The line of the user's code that made the selected call or, with `object`, that object. */
export function SourceLink({ stack, object }: { stack?: string; object?: number }): ReactNode {
  const session = useSession();
  const own = ownFrame(stackFrames(stack), useFrame().capture.sources);
  return (
    own && (
      <button className="link" title={own.file} onClick={() => session.set({ view: 'source', sourceOf: object })}>
        {placeText(own)}
      </button>
    )
  );
}
