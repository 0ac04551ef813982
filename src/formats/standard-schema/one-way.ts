// Any Standard Schema but Zod's: it can only validate, so both directions run it forwards.
import type { StandardSchemaV1 } from '@standard-schema/spec';
import { withFallback, type Converter } from '../../engine/converter.ts';
import type { Settings } from '../../engine/options.ts';
import { Unconverted, type Convert } from '../../engine/outcome.ts';
import { isThenable } from '../../model/built-ins.ts';
import { describeValue, shorten, type Issue } from '../../model/issue.ts';
import { getField, type Members } from '../../values/objects.ts';
import { later, pathStep, refuseDeep, refuseThrown, valuesIn } from './data.ts';

const MAX_MESSAGE = 300;

/** Libraries quote the text that they refuse, and it may be a secret. */
function withoutQuotes(message: string, value: unknown): string {
  const texts = valuesIn(value, 1000).filter((item) => typeof item === 'string' && item !== '');
  const quoted = texts.flatMap((text) => [JSON.stringify(text), `"${String(text)}"`]);
  return quoted.reduce((rest, text) => rest.replaceAll(text, '"…"'), message);
}

function toIssue(issue: StandardSchemaV1.Issue, data: unknown): Issue {
  // Not `map`: ArkType's paths are arrays of its own class.
  const path = Array.from(issue.path ?? [], (step) => pathStep(typeof step === 'object' ? step.key : step));
  const atPath = path.reduce<unknown>(
    (outer, step) =>
      typeof outer === 'object' && outer !== null ? getField(outer as Members, String(step)) : undefined,
    data,
  );
  // Beyond the standard. After a transform, only Valibot's `input` tells what was refused.
  const { expected, input = atPath } = issue as { expected?: unknown; input?: unknown };
  const message = withoutQuotes(withoutQuotes(issue.message, input), atPath);
  return {
    path,
    code: input === undefined && path.length > 0 ? 'missing' : 'custom',
    message: shorten(message, MAX_MESSAGE),
    expected: typeof expected === 'string' ? shorten(expected, MAX_MESSAGE) : 'a value that the schema takes',
    received: describeValue(input),
  };
}

export function oneWayConverter(schema: StandardSchemaV1, { maxDepth, maxIssues }: Settings): Converter {
  const standard = schema['~standard'];

  function finish(result: StandardSchemaV1.Result<unknown>, data: unknown): unknown {
    if (!result.issues) return result.value;
    const issues = result.issues.length > 0 ? [...result.issues] : [{ message: 'refused by the schema' }];
    return new Unconverted(issues.slice(0, maxIssues).map((issue) => toIssue(issue, data)));
  }

  const convert: Convert = (data) => {
    try {
      const refusal = refuseDeep(data, maxDepth);
      if (refusal) return refusal;
      const result = standard.validate(data);
      return isThenable(result)
        ? later(Promise.resolve(result), (late) => finish(late, data), maxDepth)
        : finish(result, data);
    } catch (thrown) {
      return refuseThrown(thrown, maxDepth);
    }
  };
  return { oneWay: true, create: (_, onUnconverted) => withFallback(convert, onUnconverted) };
}
