import type { JSX } from 'preact';

export function Messages({ error, notices }: { error?: string; notices: readonly string[] }): JSX.Element {
  return (
    <>
      {error && (
        <p class="error" role="alert">
          {error}
        </p>
      )}
      {notices.map((notice) => (
        <p key={notice} class="notice" role="note">
          {notice}
        </p>
      ))}
    </>
  );
}
