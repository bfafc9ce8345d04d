import type { JSX } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { Select } from '../parts/fields.js';
import type { Backend } from '../worker/protocol.js';
import { engine } from './engine.js';

const BACKENDS = [
  ['wasm', 'WebAssembly'],
  ['webgpu', 'WebGPU'],
] as const;

export function Footer(props: { backend: Backend; onChange(backend: Backend): void }): JSX.Element {
  const [tensors, setTensors] = useState(0);
  useEffect(() => {
    engine.onTensors = setTensors;
  }, []);
  return (
    <footer>
      <p>Everything runs in this tab. Your data and your models never leave your machine.</p>
      <p class="tensors">{tensors} tensors alive</p>
      <Select label="Runs on" value={props.backend} options={BACKENDS} onChange={props.onChange} />
    </footer>
  );
}
