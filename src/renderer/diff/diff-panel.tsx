import { proxy } from 'comlink';
import type { ReactNode } from 'react';
import type { CaptureInfo } from '../../bridge/bridge';
import { changeText, spreadText, type FrameChange, type FrameDiff } from '../../share/diff';
import { divergenceText } from '../../share/divergence';
import { sourceOf } from '../host/connection';
import { chooseToOpen, useApp } from '../state/app';
import { useAnswer, useSession, useSessionState } from '../state/hooks';
import { Session } from '../state/session';
import { Select } from '../ui/controls';
import { EventLink } from '../ui/links';
import { Split } from '../ui/split';
import { Answered, Empty, Note } from '../ui/status';
import { DiffPictures } from './diff-pictures';
import './diff.css';

const MOST_SHOWN = 300;

function ChangeItem(change: FrameChange): ReactNode {
  const { kind, a, b, title, lines } = change;
  return (
    <li className="selectable">
      <span className={`kind ${{ added: 'good', removed: 'bad' }[kind as string] ?? 'warn'}`}>{kind}</span>
      <div className="grow">
        {a ? <EventLink id={a} /> : `${title} (event ${b!} of the other capture)`} {a && b && changeText(change)}
        {lines && (
          <pre>
            {lines.slice(0, MOST_SHOWN).map((line, i) => (
              <div key={i} className={{ '+': 'good', '-': 'bad' }[line[0]!] ?? 'muted'}>
                {line}
              </div>
            ))}
          </pre>
        )}
      </div>
    </li>
  );
}

function Changes({ diff: { changes, passes }, names }: { diff: FrameDiff; names: [string, string] }): ReactNode {
  return (
    <div className="grow scroll" tabIndex={0} role="group" aria-label="Changes">
      <ul className="changes">
        {changes.slice(0, MOST_SHOWN).map((change, i) => (
          <ChangeItem key={i} {...change} />
        ))}
      </ul>
      {changes.length > MOST_SHOWN && (
        <p className="muted padded">framewalk diff lists the other {changes.length - MOST_SHOWN} changes.</p>
      )}
      {passes.length > 0 && (
        <table className="pass-times">
          <thead>
            <tr>
              <th>GPU time</th>
              <th>{names[0]}</th>
              <th>{names[1]}</th>
              <th>Change</th>
            </tr>
          </thead>
          <tbody>
            {passes.slice(0, MOST_SHOWN).map(({ title, a, b, beyondNoise }, i) => (
              <tr key={i}>
                <td>{title}</td>
                <td>{spreadText(a)}</td>
                <td>{spreadText(b)}</td>
                <td className={beyondNoise ? (b!.gpuNs > a!.gpuNs ? 'warn' : 'good') : 'muted'}>
                  {beyondNoise ? (b!.gpuNs > a!.gpuNs ? 'slower' : 'faster') : a && b && 'within noise'}
                </td>
              </tr>
            ))}
          </tbody>
        </table>
      )}
    </div>
  );
}

/** The last comparison is kept, so that following a link to another view and coming back costs nothing. */
const kept = new WeakMap<Session, { key: string; diff: FrameDiff }>();

async function compare({ id, name, size }: CaptureInfo, session: Session): Promise<FrameDiff> {
  const [key, source] = [`${id} ${session.state.revision}`, sourceOf(id, size)];
  if (kept.get(session)?.key !== key) {
    kept.delete(session);
    kept.set(session, {
      key,
      diff: await session.job('Comparing', (ticket) =>
        session.service.diff(name, size, proxy(source.read.bind(source)), ticket),
      ),
    });
  }
  return kept.get(session)!.diff;
}

export function DiffPanel(): ReactNode {
  const session = useSession();
  const captures = useApp((state) => state.host!.captures);
  const others = captures.filter(({ id }) => id !== session.id);
  const chosen = useSessionState((state) => state.compareWith);
  const other = others.find(({ id }) => id === chosen) ?? others.at(-1);
  const answer = useAnswer(other, compare, true);
  if (!other)
    return (
      <Empty
        action={
          <button className="outlined" onClick={() => chooseToOpen('capture')}>
            Open a capture…
          </button>
        }
      >
        Make or open a second capture, and it is compared with this one here.
      </Empty>
    );
  const names: [string, string] = [captures.find(({ id }) => id === session.id)?.name ?? '', other.name];
  return (
    <>
      <div className="toolbar">
        <Select
          showLabel
          label="From this capture to"
          value={other.id}
          options={others.map(({ id, name }) => [id, name])}
          onChange={(compareWith) => session.set({ compareWith })}
        />
      </div>
      <Answered answer={answer} busy="Comparing…">
        {(diff) => {
          const { equal, firstDifference: first } = diff;
          const changes = <Changes diff={diff} names={names} />;
          return (
            <>
              <Note tone={first ? 'warn' : 'muted'}>
                {equal ? 'The captures are equal.' : first ? divergenceText(first) : 'The output is the same.'}{' '}
                {first?.a && <EventLink id={first.a}>Go there</EventLink>}
              </Note>
              {first?.surfaces ? (
                <Split id="diff" vertical sizes={[undefined, undefined]}>
                  <DiffPictures divergence={first} names={names} />
                  {changes}
                </Split>
              ) : (
                changes
              )}
            </>
          );
        }}
      </Answered>
    </>
  );
}
