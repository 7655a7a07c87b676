// In the browser this stands in for node:fs, which Draco's loader names but uses only under Node.
export {};
