import { X } from 'lucide-react';
import { useEffect, useRef } from 'react';
import type { ReactNode } from 'react';
import { showDialog } from '../state/app';
import { IconButton } from './controls';

const close = (): void => showDialog();

export function Dialog({ title, wide, children }: { title: string; wide?: boolean; children: ReactNode }): ReactNode {
  const dialog = useRef<HTMLDialogElement>(null);
  useEffect(() => {
    const opener = document.activeElement as HTMLElement | null;
    dialog.current!.showModal();
    dialog.current!.querySelector<HTMLElement>('.body :is(input, .primary)')?.focus();
    return () => {
      if (document.activeElement === document.body) opener?.focus();
    };
  }, []);
  return (
    <dialog
      ref={dialog}
      className={wide ? 'wide' : ''}
      aria-label={title}
      onCancel={close}
      onMouseDown={({ target, currentTarget }) => target === currentTarget && close()}
    >
      <header className="row">
        <h2 className="grow">{title}</h2>
        <IconButton icon={X} label="Close" onClick={close} />
      </header>
      <div className="body stack">{children}</div>
    </dialog>
  );
}
