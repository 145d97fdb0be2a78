const { readFileSync } = require("node:fs");

const netlistsvg = require("netlistsvg");

const [url, skin, netlist] = process.argv.slice(2);
require("gridloom").configure({ url });
netlistsvg.render(readFileSync(skin, "utf8"), JSON.parse(readFileSync(netlist, "utf8"))).then((svg) => console.log(svg));
