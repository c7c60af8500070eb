// Asks the npm package local-reverse-geocoder, with the places in FOLDER/cities500/cities500.txt.
// Reads [[longitude, latitude], ...] on stdin and prints the first results' names, both as JSON.
//
//     node geocoder_client.js FOLDER MAX_RESULTS
'use strict';

const fs = require('fs');
const geocoder = require('local-reverse-geocoder');

// A missing file must be an error here, not a download.
geocoder._downloadFile = geocoder._downloadAndExtractFileFromZip = (name) => {
  throw new Error(`no local file for ${name}`);
};

const maxResults = Number(process.argv[3]);
const options = {
  dumpDirectory: process.argv[2],
  citiesFileOverride: 'cities500',
  load: { admin1: false, admin2: false, admin3And4: false, alternateNames: false },
};

geocoder.init(options, async () => {
  const names = [];
  for (const [longitude, latitude] of JSON.parse(fs.readFileSync(0, 'utf8'))) {
    const found = await new Promise((resolve) =>
      geocoder.lookUp({ latitude, longitude }, maxResults, (_, results) => resolve(results[0][0])),
    );
    names.push(found.name ?? '');
  }
  process.stdout.write(JSON.stringify(names));
});
