import { PluginRegistry } from 'plugbound';
import { describe, expect, it, vi } from 'vitest';
import { double, meta, never, registryWith, settle } from './fixtures.ts';

function recording(registry) {
  const log = [];
  for (const name of ['register', 'unregister', 'invoke', 'result', 'failure']) {
    registry.on(name, (event) => log.push([name, event]));
  }
  return log;
}

describe('events', () => {
  it('tell of a plugin from register to close, with its name and version', async () => {
    const registry = new PluginRegistry();
    const log = recording(registry);
    registry.register(meta(), double).invokeSync({ n: 1 });
    await registry.replace(meta('p', '1.1.0'), never);
    await registry.tryInvoke('p', { n: 'x' });
    await registry.tryInvoke('p', { n: 1 }, { timeoutMs: 1 });
    await registry.tryInvoke('q@1', {});
    await registry.close();
    const [first, second] = ['1.0.0', '1.1.0'].map((version) => ({ name: 'p', version }));
    expect(log).toMatchObject([
      ['register', first],
      ['invoke', { ...first, input: { n: 1 } }],
      ['result', { ...first, output: { n: 2 }, durationMs: expect.any(Number) }],
      ['unregister', first],
      ['register', second],
      ['invoke', second],
      ['failure', { ...second, error: { code: 'INVALID_INPUT' } }],
      ['invoke', second],
      ['failure', { ...second, error: { code: 'TIMEOUT' } }],
      ['failure', { name: 'q', error: { code: 'NOT_FOUND' } }],
      ['unregister', second],
    ]);
  });

  it('survive a listener that throws and one that rejects, and report both', async () => {
    const [onError, third] = [vi.fn(), vi.fn()];
    const registry = registryWith(double, { onError })
      .on('result', () => {
        throw 'thrown';
      })
      .on('result', () => Promise.reject('rejected'))
      .on('result', third);
    expect(await registry.invoke('p', { n: 1 })).toEqual({ n: 2 });
    await settle();
    expect(third).toHaveBeenCalledOnce();
    expect(onError.mock.calls).toEqual([['thrown'], ['rejected']]);
  });

  it.each([undefined, () => null.x])(
    'go to the console where onError is missing or fails (%#)',
    (onError) => {
      const printed = vi.spyOn(console, 'error').mockImplementation(() => {});
      const registry = registryWith(double, { onError }).on('invoke', () => null.y);
      expect(registry.invokeSync('p', { n: 1 })).toEqual({ n: 2 });
      expect(printed).toHaveBeenCalledOnce();
      printed.mockRestore();
    },
  );

  it('stop after once and off, and start again after on', () => {
    const [once, each] = [vi.fn(), vi.fn()];
    const registry = registryWith(double).once('result', once).on('invoke', each);
    const call = () => registry.invokeSync('p', { n: 1 });
    call();
    registry.off('invoke', each);
    call();
    registry.on('result', each);
    call();
    expect([once.mock.calls.length, each.mock.calls.length]).toEqual([1, 2]);
  });
});
