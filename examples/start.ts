// What `npm start` shows.
console.log('# A Markdown checker made of plugins: examples/mdcheck\n');
await import('./mdcheck/main.ts');

console.log('\n# Calls by name: examples/calls.ts\n');
await import('./calls.ts');
