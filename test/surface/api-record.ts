/**
 * An OpenAPI document without its version, in short lines. Routes name their parameters, replies and bodies, which
 * are spelt out once at the end. A name that has several definitions is followed by the first route that has each.
 */
export function apiRecord({ paths, components, info, ...rest }) {
  const [labels, definitions] = [new Map(), new Map()];
  const define = (name, value, operationId) => {
    const text = JSON.stringify(value);
    if (!labels.has(name + text)) {
      const label = definitions.has(name) ? `${name}@${operationId}` : name;
      labels.set(name + text, label);
      definitions.set(label, text);
    }
    return labels.get(name + text);
  };
  const lines = [JSON.stringify({ ...rest, info: { ...info, version: undefined } })];
  for (const [path, routes] of Object.entries(paths)) {
    for (const [method, { parameters = [], requestBody, responses, ...route }] of Object.entries(routes)) {
      const label = (name, value) => define(name, value, route.operationId);
      const names = [
        ...parameters.map(({ name, ...parameter }) => label(name, parameter)),
        ...(requestBody ? [label('(body)', requestBody)] : []),
        ...Object.entries(responses).map(([status, reply]) => label(`(${status})`, reply)),
      ];
      lines.push('', `${method.toUpperCase()} ${path} ${JSON.stringify(route)}`);
      lines.push(...`${names.join(' ')} `.match(/.{1,118} /g).map((line) => `  ${line.trim()}`));
    }
  }
  lines.push('', ...[...definitions].map(([label, text]) => `${label} ${text}`).sort(), '');
  for (const [kind, members] of Object.entries(components)) {
    for (const [name, member] of Object.entries(members)) lines.push(`${kind}/${name} ${JSON.stringify(member)}`);
  }
  return `${lines.join('\n')}\n`;
}
