// An imported tool with an output schema gives its callers only the structured half of its result. When it is
// served again, its images pass beside the call, under a key of `context.values` that nothing else can name.
import { compileAdapter } from '../../formats/compile-adapter.ts';
import type { CallOptions, PluginContext, RegisteredMeta } from '../../plugin/types.ts';
import { jsonEqual } from '../../values/json.ts';
import { isObject, type Members } from '../../values/objects.ts';

const PASSAGE = Symbol('passage');

/** The output types of imported tools. */
export const importedOutputs = new WeakSet<object>();

export class Passage {
  readonly values: CallOptions['values'];
  readonly #meta: RegisteredMeta;
  #result: Members | undefined;

  static for(meta: RegisteredMeta, values: CallOptions['values']): Passage | undefined {
    return importedOutputs.has(meta.output as object) ? new Passage(meta, values) : undefined;
  }

  /** Called with each result of an imported tool. */
  static offer({ meta, values }: PluginContext, result: Members): void {
    const passage = (values as { [PASSAGE]?: Passage })[PASSAGE];
    if (passage && passage.#meta === meta) passage.#result = result;
  }

  private constructor(meta: RegisteredMeta, values: CallOptions['values']) {
    this.#meta = meta;
    this.values = { ...values, [PASSAGE]: this };
  }

  /** The server's own blocks, if they are more than text. None where middleware changed the output: it may be hiding something. */
  contentOf(output: unknown): unknown[] | undefined {
    const { content, structuredContent } = this.#result ?? {};
    if (!Array.isArray(content) || content.every((block) => isObject(block) && block.type === 'text'))
      return undefined;
    const checked = compileAdapter(this.#meta.output, { codegen: false })['~standard'].validate(
      structuredContent,
    );
    return 'value' in checked && jsonEqual(output, checked.value) ? content : undefined;
  }
}
