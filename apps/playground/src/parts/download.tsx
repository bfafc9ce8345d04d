import type { JSX } from 'preact';

/** Long enough for a browser to have begun the download. */
const KEEP_MILLISECONDS = 10_000;

function save(name: string, content: Uint8Array | string): void {
  const href = URL.createObjectURL(new Blob([content as BlobPart], { type: 'application/octet-stream' }));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_MILLISECONDS);
}

export function Download(props: { label: string; name: string; content?: Uint8Array | string }): JSX.Element {
  const { label, name, content } = props;
  return (
    <button type="button" disabled={!content} onClick={() => content && save(name, content)}>
      {label}
    </button>
  );
}

export function DownloadModel({ bytes }: { bytes?: Uint8Array }): JSX.Element {
  return <Download label="Download model" name="model.safetensors" content={bytes} />;
}
