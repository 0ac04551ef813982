import { Document, isScalar, visit } from 'yaml';
import type { Mapping } from './text.ts';

export function toYaml(data: Mapping): string {
  // `compat` also quotes what YAML 1.1 would misread, such as `no`, for Go's parser.
  const document = new Document(data, { aliasDuplicateObjects: false, compat: 'yaml-1.1' });
  visit(document, {
    Seq(_, list) {
      list.flow = list.items.every(isScalar);
    },
    Scalar(_, scalar) {
      if (typeof scalar.value !== 'string') return;
      // Only double quotes can hold every character, and they keep "<<" from merging.
      if (/[^\P{Cc}\n]|[\p{Cs}\u2028\u2029\ufeff]|^<<$|^\s|[^\S\n]\n/u.test(scalar.value))
        scalar.type = 'QUOTE_DOUBLE';
    },
    Pair(_, { key, value }) {
      // Unquoted, this text would be cut from the file as inline Tony, with YAML's comments and folds.
      if (!isScalar(key) || key.value !== 'accept' || !isScalar(value) || typeof value.value !== 'string')
        return;
      value.type = 'BLOCK_LITERAL';
    },
  });
  return document.toString({ lineWidth: 0, flowCollectionPadding: false, doubleQuotedAsJSON: true });
}
