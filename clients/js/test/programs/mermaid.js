import { configure } from "gridloom";
import mermaid from "mermaid";

configure({ url: new URLSearchParams(location.search).get("service") });
mermaid.initialize({ startOnLoad: false, layout: "elk" });

window.draw = async (text) => {
  document.body.innerHTML = (await mermaid.render("diagram", text)).svg;
};
