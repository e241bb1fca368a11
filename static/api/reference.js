const domNode = document.getElementById("reference");
// An operation's link lies inside its button, where a screen reader cannot use it. Opening one still sets the address.
const unlinkOperations = () => ({
  wrapComponents: {
    DeepLink: (Link, {React}) => (props) =>
      React.createElement(Link, {...props, enabled: props.enabled && !props.path.includes("/")}),
  },
});
SwaggerUIBundle({
  plugins: [unlinkOperations],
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
