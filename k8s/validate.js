// Checks manifests against the schemas of Kubernetes, KEDA and the Prometheus operator:
//   kubectl kustomize k8s/overlays/production | node k8s/validate.js
import { text } from "node:stream/consumers";
import process from "node:process";
import { parseAllDocuments } from "yaml";

const packages = { "keda.sh": "@kubernetes-models/keda", "monitoring.coreos.com": "@kubernetes-models/prometheus-operator" };

// The schemas allow unknown fields, but a misspelled field is the most common error. It shows as one that the validator never reads.
function watch(value, path, unread) {
  if (value === null || typeof value !== "object") return value;
  if (Array.isArray(value)) return value.map((item, index) => watch(item, `${path}[${index}]`, unread));
  const watched = {};
  for (const [key, child] of Object.entries(value)) {
    const field = `${path}.${key}`;
    const inner = watch(child, field, unread);
    unread.add(field);
    Object.defineProperty(watched, key, { enumerable: true, get: () => (unread.delete(field), inner) });
  }
  return watched;
}

async function errorsOf(manifest) {
  const { apiVersion, kind, metadata } = manifest;
  const models = await import(`${packages[apiVersion.split("/")[0]] ?? "kubernetes-models"}/${apiVersion}/${kind}`);
  const name = `${kind}/${metadata.name}`;
  const unread = new Set();
  try {
    models[kind].prototype.validate.call(watch(manifest, name, unread));
  } catch (error) {
    return [`${name}: ${error.message}`];
  }
  // The schemas of custom resources leave the metadata open.
  return [...unread].filter((field) => !field.startsWith(`${name}.metadata.`)).map((field) => `${field}: unknown field`);
}

const manifests = parseAllDocuments(await text(process.stdin)).map((document) => document.toJS());
const errors = (await Promise.all(manifests.map(errorsOf))).flat();
console.log([...errors, `${manifests.length} manifests, ${errors.length} errors`].join("\n"));
process.exitCode = manifests.length > 0 && errors.length === 0 ? 0 : 1;
