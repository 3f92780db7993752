import { useState, type ReactNode } from 'react';
import type { Divergence } from '../../share/divergence';
import { defaultLook } from '../image/showing';
import { Stage } from '../image/stage';
import type { Camera } from '../image/stage-drawing';
import { useAnswer, useFrame } from '../state/hooks';
import { Segmented } from '../ui/controls';
import { Answered } from '../ui/status';

/** The two captures where they first differ: one wiped over the other, or their difference. */
export function DiffPictures({ divergence, names }: { divergence: Divergence; names: [string, string] }): ReactNode {
  const frame = useFrame();
  const [mode, setMode] = useState<'swipe' | 'difference'>('swipe');
  const [share, setShare] = useState(50);
  const [camera, setCamera] = useState<Camera>();
  const answer = useAnswer(divergence, (asked, { service }) =>
    service.divergence(asked, defaultLook(frame, asked.surfaces![0])),
  );
  const outlines = [{ rect: divergence.rect!, colour: '#ffd166', dashed: true }];
  return (
    <>
      <div className="toolbar">
        <Segmented
          label="Comparison"
          value={mode}
          options={[
            ['swipe', 'Swipe'],
            ['difference', 'Difference'],
          ]}
          onChange={setMode}
        />
        {mode === 'swipe' && (
          <>
            <span className="muted clip">{names[0]}</span>
            <input
              className="grow"
              type="range"
              aria-label="Swipe position"
              value={share}
              onChange={({ target }) => setShare(Number(target.value))}
            />
            <span className="muted clip">{names[1]}</span>
          </>
        )}
      </div>
      <Answered answer={answer}>
        {([first, second, difference]) => (
          <Stage
            label="Both captures"
            camera={camera}
            onCamera={setCamera}
            scene={
              mode === 'swipe'
                ? { ...first!, outlines, swipe: { bitmap: second!.bitmap, from: share / 100 } }
                : { ...difference!, outlines }
            }
          />
        )}
      </Answered>
    </>
  );
}
