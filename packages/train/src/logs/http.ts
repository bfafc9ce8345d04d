// What `#http` is outside Node.

export interface HttpRequest {
  readonly method: 'GET' | 'POST';
  readonly headers: Readonly<Record<string, string>>;
  readonly body: string | undefined;
  readonly signal: AbortSignal;
}

export interface HttpResponse {
  readonly status: number;
  readonly text: string;
}

/** One request and its whole answer. It follows no redirect. */
export async function exchange(url: string, request: HttpRequest): Promise<HttpResponse> {
  const response = await fetch(url, { ...request, redirect: 'manual' });
  return { status: response.status, text: await response.text() };
}
