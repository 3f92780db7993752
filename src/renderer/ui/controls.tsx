import type { LucideIcon } from 'lucide-react';
import { useState } from 'react';
import type { KeyboardEvent, ReactNode } from 'react';

export function IconButton({
  icon: Icon,
  label,
  keys,
  pressed,
  ...rest
}: {
  icon: LucideIcon;
  label: string;
  keys?: string;
  pressed?: boolean;
  disabled?: boolean;
  onClick(): void;
}): ReactNode {
  return (
    <button
      type="button"
      className="icon"
      aria-label={label}
      title={keys ? `${label} (${keys})` : label}
      aria-pressed={pressed}
      {...rest}
    >
      <Icon />
    </button>
  );
}

export interface Choice<T> {
  label: string;
  value: T;
  options: readonly (readonly [NoInfer<T>, ReactNode])[];
  onChange(value: NoInfer<T>): void;
}

export function Segmented<T>({ label, value, options, onChange }: Choice<T>): ReactNode {
  return (
    <div className="segmented" role="group" aria-label={label}>
      {options.map(([option, text], i) => (
        <button key={i} type="button" aria-pressed={option === value} onClick={() => onChange(option)}>
          {text}
        </button>
      ))}
    </div>
  );
}

export function Select<T>({
  label,
  value,
  options,
  onChange,
  showLabel,
}: Choice<T> & { showLabel?: boolean }): ReactNode {
  const select = (
    <select
      aria-label={label}
      title={label}
      value={options.findIndex(([option]) => option === value)}
      onChange={({ target }) => onChange(options[Number(target.value)]![0])}
    >
      {options.map(([, text], i) => (
        <option key={i} value={i}>
          {text}
        </option>
      ))}
    </select>
  );
  return showLabel ? (
    <label className="row">
      {label}
      {select}
    </label>
  ) : (
    select
  );
}

/** Chooses among `count` things, and is absent when there is only one. */
export function IndexSelect({
  count,
  names,
  ...rest
}: Omit<Choice<number>, 'options'> & { count: number; names?: readonly string[] }): ReactNode {
  return (
    count > 1 && (
      <Select showLabel options={Array.from({ length: count }, (_, i) => [i, names?.[i] ?? i] as const)} {...rest} />
    )
  );
}

export function Tabs<T>({ label, value, options, onChange }: Choice<T>): ReactNode {
  const onKeyDown = ({ key, ctrlKey, metaKey, altKey, currentTarget }: KeyboardEvent): void => {
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[key];
    if (!direction || ctrlKey || metaKey || altKey) return;
    const next = (options.findIndex(([option]) => option === value) + direction + options.length) % options.length;
    onChange(options[next]![0]);
    (currentTarget.children[next] as HTMLElement).focus();
  };
  return (
    <div className="tabs" role="tablist" aria-label={label} onKeyDown={onKeyDown}>
      {options.map(([option, text], i) => (
        <button
          key={i}
          type="button"
          role="tab"
          aria-selected={option === value}
          tabIndex={option === value ? 0 : -1}
          onClick={() => onChange(option)}
        >
          {text}
        </button>
      ))}
    </div>
  );
}

/** Shows `value` until it is typed in, and reports a number on Enter or on leaving. */
export function NumberField({
  label,
  value,
  onChange,
  id,
  placeholder,
}: {
  label: string;
  value: string | number;
  onChange(value: number): void;
  id?: string;
  placeholder?: string;
}): ReactNode {
  const [typed, setTyped] = useState<string>();
  const commit = (): void => {
    if (typed?.trim() && Number.isFinite(Number(typed))) onChange(Number(typed));
    setTyped(undefined);
  };
  return (
    <input
      id={id}
      className="short number"
      inputMode="decimal"
      aria-label={label}
      title={label}
      placeholder={placeholder}
      value={typed ?? value}
      onChange={({ target }) => setTyped(target.value)}
      onFocus={({ target }) => target.select()}
      onBlur={commit}
      onKeyDown={({ key }) => key === 'Enter' && commit()}
    />
  );
}

export function Checkbox({
  label,
  checked,
  onChange,
  title,
}: {
  label: string;
  checked: boolean;
  onChange(checked: boolean): void;
  title?: string;
}): ReactNode {
  return (
    <label className="row" title={title}>
      <input type="checkbox" checked={checked} onChange={({ target }) => onChange(target.checked)} />
      <span>{label}</span>
    </label>
  );
}

export function Facts({ facts }: { facts: readonly (readonly [string, ReactNode])[] }): ReactNode {
  return (
    <dl className="facts">
      {facts.flatMap(([term, value], i) => [<dt key={`t${i}`}>{term}</dt>, <dd key={`d${i}`}>{value}</dd>])}
    </dl>
  );
}
