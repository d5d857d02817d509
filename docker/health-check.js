// The slim image has no curl.
const response = await fetch(`http://127.0.0.1:${process.env.SPARQLP_PORT}/health`).catch(() => undefined);
process.exit(response?.ok ? 0 : 1);
