#!/usr/bin/env bash
# Rebuilds plotly.min.js with only the traces that we draw, and gathers its licences. Needs npm.
# The whole library is over three times the size, and takes a browser about a second to start.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
scratch=$(mktemp -d)
trap 'rm -r "$scratch"' EXIT
cd "$scratch"

npm install --silent plotly.js@4.1.1 esbuild@0.28.2
cat > entry.js << 'END'
window.Plotly = require("plotly.js/lib/core"); // which has scatter
Plotly.register(require("plotly.js/lib/bar"));
Plotly.register(require("plotly.js/lib/choropleth"));
Plotly.register(require("plotly.js/lib/scattergeo"));
END
npx esbuild entry.js --bundle --minify --define:global=window --loader:.css=empty \
    --banner:js='/*! Part of plotly.js, (c) Plotly, Inc., MIT licence. Made by build.sh: do not edit. */' \
    --metafile=inputs.json --outfile=plotly.min.js
cp plotly.min.js "$here"

node -p 'Object.keys(require("./inputs.json").inputs).join("\n")' > inputs.txt
for package in $(grep -oP '.*node_modules/(@[^/]+/)?[^/]+' inputs.txt | sort -u); do
    echo "== $(node -p "const p = require('./$package/package.json'); [p.name, p.version, p.license].join(', ')")"
    find "$package" -maxdepth 1 -iname 'licen[sc]e*' -exec cat {} \;
    echo
done > "$here/LICENSE.txt"
