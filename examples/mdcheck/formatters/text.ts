import { formatter } from '../contracts/formatter.ts';

export default formatter.implement(
  { name: 'text', version: '1.0.0', description: 'For people' },
  ({ format, findings }) => {
    if (format !== 'text') return null;
    const lines = findings.map(({ file, line, message, rule }) => `${file}:${line}  ${message}  (${rule})`);
    return {
      text: [...lines, `${findings.length} ${findings.length === 1 ? 'problem' : 'problems'}`].join('\n'),
    };
  },
);
