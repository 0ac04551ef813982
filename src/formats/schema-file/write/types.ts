// The model to a type as a schema file writes it: text where text can say it, and otherwise a mapping.
import { checkMap } from '../../../engine/check.ts';
import { isNever } from '../../../model/common.ts';
import { deref } from '../../../model/graph.ts';
import type { Path } from '../../../model/issue.ts';
import type { AllType, Field, Json, ListType, ScalarType, Type, UnionType } from '../../../model/types.ts';
import { discriminatorOf } from '../../../model/unions.ts';
import { defaultKey, pluginName, splitJsonTag } from '../words.ts';
import { writeDuration } from '../../../values/duration.ts';
import type { Names } from './names.ts';
import { grouped, limitsOf, literalText, mapping, scalarText, type Mapping, type Written } from './text.ts';

/** Deeper types get a name, which keeps the file within the reader's nesting. */
const MAX_INLINE_DEPTH = 24;

/** The keys that a field may hold for its type. */
const ON_FIELD = new Set(
  'type enum min max exclusiveMin exclusiveMax multipleOf minLength maxLength pattern format minItems maxItems unique'.split(
    ' ',
  ),
);

export interface TypeWriterOptions {
  readonly names: Names;
  /** PluginGen's long form, with a kind on every type. */
  readonly long: boolean;
  /** Tony text for rules that the format has no key for. Throws where Tony cannot say them either. */
  readonly accept: (rules: readonly Type[], path: Path) => string;
}

const isText = (written: Written): written is string => typeof written === 'string';

export class TypeWriter {
  readonly #names: Names;
  readonly #long: boolean;
  readonly #accept: TypeWriterOptions['accept'];
  #depth = 0;

  constructor({ names, long, accept }: TypeWriterOptions) {
    this.#names = names;
    this.#long = long;
    this.#accept = accept;
  }

  /** A use of a type. */
  write(type: Type, path: Path): Written {
    const isNamed =
      this.#names.byType.has(type) || this.#names.isShared(type) || this.#depth > MAX_INLINE_DEPTH;
    if (isNamed && type.node !== 'ref') return this.#names.of(type, type.name ?? 'Shared');
    const takesName = !['scalar', 'any', 'nullable', 'ref', 'custom'].includes(type.node);
    return this.define(type, path, takesName ? type.name : undefined);
  }

  /** The type itself, even if it has a name under `types`. */
  define(type: Type, path: Path, name?: string): Written {
    this.#depth++;
    const body = this.#body(type, path);
    this.#depth--;
    const notes = mapping({ name, description: type.description });
    if (Object.keys(notes).length === 0) return body;
    return { ...notes, ...(isText(body) ? { type: body } : body), ...notes };
  }

  #body(type: Type, path: Path): Written {
    const part = (inner: Type, key: string): Written => this.write(inner, [...path, key]);
    switch (type.node) {
      case 'any':
        return this.#primitive('any', 'interface{}', {});
      case 'scalar':
        return this.#scalar(type);
      case 'enum':
        return isNever(type) ? 'never' : choices(type.values);
      case 'list':
        return this.#list(type, path);
      case 'map': {
        const [key, element] = [part(type.key, 'key'), part(type.element, 'element')];
        const [keyText, text] = [literalText(key), literalText(element)];
        if (keyText && text && !this.#long) return withLimits(`Record<${keyText}, ${text}>`, limitsOf(type));
        return { kind: 'map', key, element, ...limitsOf(type) };
      }
      case 'struct': {
        const fields = type.fields.map((field) => this.#field(field, [...path, field.key]));
        return mapping({
          kind: this.#long ? 'struct' : undefined,
          fields,
          rest: type.rest && part(type.rest, 'rest'),
        });
      }
      case 'nullable': {
        const element = this.write(type.element, path);
        const text = this.#long ? undefined : literalText(element);
        if (text) return `${text} | null`;
        return mapping({
          name: this.#long && !isText(element) ? element.name : undefined,
          kind: 'pointer',
          element,
        });
      }
      case 'union':
        return this.#union(type, path);
      case 'all':
        return this.#all(type, path);
      case 'not':
      case 'key':
        return { type: 'any', accept: this.#accept([type], path) };
      case 'ref':
        return this.#names.of(type.resolve(), type.name);
      case 'custom':
        return this.write(type.base, path);
    }
  }

  #primitive(text: string, goText: string, limits: Mapping): Written {
    return this.#long
      ? { name: goText, kind: 'primitive', type: goText, ...limits }
      : withLimits(text, limits);
  }

  #scalar(type: ScalarType): Written {
    const limits = limitsOf(type);
    if (type.scalar === 'duration' || type.scalar === 'nanoseconds') {
      for (const [key, bound] of Object.entries(limits)) limits[key] = writeDuration(Number(bound)) ?? bound;
    }
    return this.#primitive(...scalarText(type.scalar), limits);
  }

  #list(type: ListType, path: Path): Written {
    if (type.contains) return { type: 'any', accept: this.#accept([type], path) };
    const element = this.write(type.element, [...path, 'element']);
    const { minItems = 0, maxItems, ...others } = limitsOf(type);
    if (!type.prefix?.length) {
      const text = this.#long ? undefined : literalText(element);
      if (text) return withLimits(`${grouped(text)}[]`, limitsOf(type));
      return { kind: 'slice', element, ...limitsOf(type) };
    }
    const items = type.prefix.map((item, index) => this.write(item, [...path, index]));
    const isClosed = isNever(type.element);
    const limits = mapping({
      minItems: minItems === items.length ? undefined : minItems,
      maxItems: isClosed && maxItems === items.length ? undefined : maxItems,
      ...others,
    });
    const texts = items.map(literalText);
    if (isClosed && minItems === items.length && texts.every(Boolean))
      return withLimits(`[${texts.join(', ')}]`, limits);
    return mapping({ kind: 'tuple', items, element: isClosed ? undefined : element, ...limits });
  }

  #union(type: UnionType, path: Path): Written {
    if (type.variants.length === 0) return 'never';
    const variants = type.variants.map((variant, index) => this.write(variant, [...path, 'variants', index]));
    const tag = discriminatorOf(type) && type.tag;
    const texts = variants.map(literalText);
    if (tag === undefined && !type.exclusive && texts.every((text) => text !== undefined)) {
      return texts.map(grouped).join(' | ');
    }
    return mapping({ kind: 'union', tag, exclusive: type.exclusive || undefined, variants });
  }

  #all(type: AllType, path: Path): Written {
    const base = this.write(type.base, path);
    const listed =
      deref(type.base).node === 'scalar' ? type.rules.find((rule) => rule.node === 'enum') : undefined;
    const values = listed?.values.filter((value) => checkMap(type.base, value).length === 0);
    if (values?.length === 0) return 'never';
    const rules = type.rules.filter((rule) => rule !== listed);
    const added = mapping({ enum: values, accept: rules.length > 0 ? this.#accept(rules, path) : undefined });
    const canJoin = !isText(base) && Object.keys(added).every((key) => !(key in base));
    return canJoin ? { ...base, ...added } : withLimits(base, added);
  }

  #field(field: Field, path: Path): Mapping {
    const { declaredName = '', key } = field;
    const name = declaredName || field.name || key || 'field';
    const isPlainTag = key !== '' && key !== '-' && splitJsonTag(key).key === key;
    const type = this.write(field.type, path);
    const isFlat = !isText(type) && 'type' in type && Object.keys(type).every((word) => ON_FIELD.has(word));
    return mapping({
      name,
      json: key === defaultKey(name) && !this.#long ? undefined : isPlainTag ? key : `${key},`,
      property: pluginName(name) === field.name ? undefined : field.name,
      required: field.required || undefined,
      description: field.description,
      deprecated: field.deprecated || undefined,
      ...(isFlat ? type : { type }),
      default: field.default,
    });
  }
}

function withLimits(type: Written, limits: Mapping): Written {
  return Object.keys(limits).length === 0 ? type : { type, ...limits };
}

function choices(values: readonly Json[]): Mapping {
  const kind = typeof values[0];
  const isAlike = kind !== 'object' && values.every((value) => typeof value === kind);
  return { type: isAlike ? kind : 'any', enum: values };
}
