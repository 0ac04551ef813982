import { PluginError } from '../model/error.ts';

/** Runs `load`, which imports optional peer dependencies. A missing one gives the line that installs them all. */
export async function loadPeers<Loaded>(
  feature: string,
  packages: readonly string[],
  load: () => Promise<Loaded>,
): Promise<Loaded> {
  try {
    return await load();
  } catch (cause) {
    const { code, message = '' } = cause as Partial<NodeJS.ErrnoException>;
    const isMissing = code === 'ERR_MODULE_NOT_FOUND' || code === 'MODULE_NOT_FOUND';
    if (!isMissing || !packages.some((name) => message.includes(`'${name}`))) throw cause;
    throw new PluginError(
      'UNAVAILABLE',
      `${feature} needs more packages. Run: npm install ${packages.join(' ')}`,
      { cause },
    );
  }
}
