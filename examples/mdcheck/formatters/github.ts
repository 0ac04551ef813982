import { formatter } from '../contracts/formatter.ts';

export default formatter.implement(
  { name: 'github', version: '1.0.0', description: 'Annotations for GitHub Actions' },
  ({ format, findings }) => {
    if (format !== 'github') return null;
    const lines = findings.map(({ file, line, message, rule }) => {
      const [path, title] = [file, rule].map((text) => text.replace(/[%\r\n:,]/g, encodeURIComponent));
      return `::warning file=${path},line=${line},title=${title}::${message.replace(/[%\r\n]/g, encodeURIComponent)}`;
    });
    return { text: lines.join('\n') };
  },
);
