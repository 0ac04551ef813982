// Each runs under Node and, as text, in the sandbox, and must give the same in both.
export const WEB_CASES = {
  URL: () => {
    const url = new URL('../é b?q=1+2&q=%C3%A9#top', 'https://user@BÜCHER.example:443/a/b/');
    const before = [url.href, url.origin, url.username, url.searchParams.getAll('q')];
    url.searchParams.set('q', 'a&b');
    url.port = '8080';
    const between = String(url);
    url.search = '?z=1&a=2';
    url.searchParams.sort();
    let error;
    try {
      new URL('nope');
    } catch (thrown) {
      error = thrown.name;
    }
    return [before, between, url, [...url.searchParams], URL.canParse('x'), error];
  },
  URLSearchParams: () => {
    const params = new URLSearchParams({ a: '1 2', b: '\0' });
    params.append('a', '€');
    params.delete('a', '1 2');
    return [
      String(params),
      params.size,
      params.get('x'),
      params.has('b'),
      [...new URLSearchParams([['k', 'v']]).keys()],
    ];
  },
  'TextEncoder and TextDecoder': () => {
    const bytes = new TextEncoder().encode('\ufeffa\0é😀\ud800');
    const decoder = new TextDecoder();
    const pieces = [...bytes].map((byte) => decoder.decode(Uint8Array.of(byte), { stream: true }));
    let error;
    try {
      new TextDecoder('utf-8', { fatal: true }).decode(Uint8Array.of(255));
    } catch (thrown) {
      error = thrown.name;
    }
    const others = [
      new TextDecoder().decode(Uint8Array.of(97, 255)),
      new TextDecoder('utf-16le').decode(Uint16Array.of(8364)),
    ];
    return [[...bytes], pieces, error, others, new TextEncoder().encodeInto('aé😀', new Uint8Array(5))];
  },
  'atob and btoa': () => {
    try {
      return atob('!');
    } catch ({ name }) {
      return [name, btoa('\0ÿ'), atob(' AP8 ')];
    }
  },
  structuredClone: () => {
    const value = {
      at: new Date(5),
      map: new Map([[1, new Set([2])]]),
      bytes: Uint8Array.of(1, 2).subarray(1),
      list: [],
      pattern: /a/g,
    };
    value.list.push(value);
    const copy = structuredClone(value);
    return [
      copy.at,
      [...copy.map.get(1)],
      [...copy.bytes],
      copy.list[0] === copy,
      copy.map !== value.map,
      String(copy.pattern),
    ];
  },
  timers: () =>
    new Promise((resolve) => {
      const order = [];
      clearTimeout(setTimeout(() => order.push('cleared')));
      setTimeout(
        (word) => (order.push(word), Promise.resolve().then(() => order.push('promise'))),
        0,
        'first',
      );
      setTimeout(() => order.push('second'), 0);
      queueMicrotask(() => order.push('microtask'));
      const ticking = setInterval(
        () => order.push('tick') === 6 && (clearInterval(ticking), resolve(order)),
        20,
      );
    }),
  AbortController: async () => {
    const [controller, heard] = [new AbortController(), []];
    const any = AbortSignal.any([controller.signal]);
    any.addEventListener('abort', (event) => heard.push(event.type), { once: true });
    controller.abort();
    const timeout = AbortSignal.timeout(1);
    await new Promise((resolve) => setTimeout(resolve, 30));
    return [heard, any.reason.name, timeout.reason.name];
  },
  crypto: () => [
    /^[\da-f-]{36}$/.test(crypto.randomUUID()),
    new Set(crypto.getRandomValues(new Uint32Array(50))).size > 40,
  ],
};
