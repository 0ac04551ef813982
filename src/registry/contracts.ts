// The contracts that a registry has declared, and the proof that each plugin fits its own.
import { compareVersions } from '../model/range.ts';
import { forwardingCheckOf, mapCheckOf, onSide, outputCheckOf, type Toolkit } from '../call/conversions.ts';
import { errorAbout, labelOf } from '../call/errors.ts';
import { diffFit } from '../compatibility/calls.ts';
import { chain, type Convert } from '../engine/outcome.ts';
import { foreignSchema, toConverter, toInputConverter } from '../formats/sources.ts';
import { splitSpec } from '../model/version.ts';
import type { RegisteredMeta } from '../plugin/types.ts';
import { covers, keyOf, type Catalog } from './catalog.ts';
import { refuseBreaks } from './compatibility.ts';
import type { Registration } from './registration.ts';

/** A plugin of a contract. Where its types are not the contract's very own, the contract's stand before and behind them. */
export interface Member {
  readonly registration: Registration;
  readonly adapt: Convert | undefined;
  readonly outputs: Convert | undefined;
}

/** One declared version of a contract. */
export class Declaration {
  readonly meta: RegisteredMeta;
  readonly fromMap: Convert;
  readonly #catalog: Catalog;
  readonly #toolkit: Toolkit;
  readonly #outputs: Convert;
  readonly #toJson: Convert | undefined;
  readonly #isStrict: boolean;
  /** Gives the map with the contract's defaults, and without the keys that it does not declare. */
  readonly #tidy: () => Convert;
  readonly #known = new WeakMap<Registration, Member>();
  #members: readonly Member[] = [];
  #revision = -1;

  constructor(meta: RegisteredMeta, catalog: Catalog, toolkit: Toolkit) {
    this.meta = meta;
    this.#catalog = catalog;
    // A key that only one of the two declares is not a misfit, so here it is dropped whatever the registry's option.
    const lenient = (this.#toolkit = { ...toolkit, settings: { ...toolkit.settings, unknownKeys: 'strip' } });
    const input = onSide(meta, 'input', () =>
      toInputConverter(meta.input, toolkit.settings, toolkit.readers),
    );
    const output = onSide(meta, 'output', () => toConverter(meta.output, lenient.settings, toolkit.readers));
    this.fromMap = onSide(meta, 'input', () => input.create('fromMap'));
    onSide(meta, 'output', () => output.refuseAsOutput?.());
    const outputs = outputCheckOf(output, lenient);
    this.#outputs = (map) => outputs.check(output.json ? output.json.read(map) : map);
    this.#toJson = input.json?.write;
    let tidy: Convert | undefined;
    this.#tidy = () => {
      try {
        return (tidy ??=
          input.type || input.oneWay
            ? forwardingCheckOf(input, toolkit)
            : chain(this.fromMap, input.create('toMap')));
      } catch {
        // A Zod transform cannot be undone.
        return (map) => map;
      }
    };
    this.#isStrict = toolkit.settings.unknownKeys === 'reject';
  }

  #memberOf(registration: Registration): Member {
    const { input, output } = registration.meta;
    let adapt: Convert | undefined;
    if (input !== this.meta.input) {
      const { settings, readers } = this.#toolkit;
      const own = this.#isStrict ? toConverter(input, settings, readers) : undefined;
      adapt = this.#toJson && !foreignSchema(input) ? chain(this.#tidy(), this.#toJson) : this.#tidy();
      if (own?.type) adapt = chain(adapt, mapCheckOf(own, this.#toolkit));
    }
    return { registration, adapt, outputs: output === this.meta.output ? undefined : this.#outputs };
  }

  /** In calling order. Of several versions of one plugin, the highest. */
  get members(): readonly Member[] {
    if (this.#revision === this.#catalog.revision) return this.#members;
    const fitting = this.#catalog
      .all()
      .filter(({ meta }) => meta.implements !== undefined && covers(meta.implements, this.meta));
    const highest = new Map(fitting.map((registration) => [keyOf(registration.meta.name), registration]));
    const ordered = [...highest].sort(
      ([a, first], [b, second]) =>
        (second.meta.priority ?? 0) - (first.meta.priority ?? 0) || (a < b ? -1 : 1),
    );
    this.#revision = this.#catalog.revision;
    return (this.#members = ordered.map(([, registration]) => {
      if (!this.#known.has(registration)) this.#known.set(registration, this.#memberOf(registration));
      return this.#known.get(registration) as Member;
    }));
  }
}

export class Contracts {
  readonly #byName = new Map<string, readonly Declaration[]>();
  readonly #catalog: Catalog;
  readonly #toolkit: Toolkit;

  constructor(catalog: Catalog, toolkit: Toolkit) {
    this.#catalog = catalog;
    this.#toolkit = toolkit;
  }

  /** Throws `INCOMPATIBLE_VERSION` unless the plugin fits each declared version in its range, and there is one. */
  refuseMisfit(plugin: RegisteredMeta, only?: RegisteredMeta): void {
    const spec = plugin.implements ?? '';
    const key = keyOf(splitSpec(spec).name);
    if (only && keyOf(only.name) !== key) return;
    const declared = [...(this.#byName.get(key) ?? []).map(({ meta }) => meta), ...(only ? [only] : [])];
    const covered = declared.filter((contract) => covers(spec, contract));
    if (declared.length > 0 && covered.length === 0) {
      const versions = declared
        .map(({ version }) => version)
        .sort(compareVersions)
        .join(' and ');
      refuseBreaks(plugin, `does not fit the contract ${declared[0]?.name}`, [
        {
          path: ['implements'],
          severity: 'breaking',
          message: `is ${spec}, but the host declares ${versions}`,
        },
      ]);
    }
    for (const contract of covered.filter((each) => each === (only ?? each))) {
      refuseBreaks(
        plugin,
        `does not fit the contract ${labelOf(contract)}`,
        diffFit(contract, plugin, this.#toolkit.readers),
      );
    }
  }

  /** If it throws, nothing has changed. */
  declare(meta: RegisteredMeta): Declaration {
    const others = this.#byName.get(keyOf(meta.name)) ?? [];
    const twin = others.find((other) => other.meta.version === meta.version);
    if (twin && (['input', 'output', 'stream'] as const).every((key) => twin.meta[key] === meta[key]))
      return twin;
    if (twin) throw errorAbout(meta, 'DUPLICATE', 'is already declared, with other types');
    const declaration = new Declaration(meta, this.#catalog, this.#toolkit);
    for (const registration of this.#catalog.all()) this.refuseMisfit(registration.meta, meta);
    this.#byName.set(keyOf(meta.name), [...others, declaration]);
    return declaration;
  }
}
