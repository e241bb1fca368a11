const domNode = document.getElementById("reference");
SwaggerUIBundle({
  domNode,
  url: domNode.dataset.schema,
  deepLinking: true,
  docExpansion: "none",
  defaultModelsExpandDepth: -1,
  tagsSorter: "alpha",
  // Its highlighting needs inline styles, and its validator is another host.
  syntaxHighlight: false,
  validatorUrl: null,
});
