// A process that prints the values of each array in its argument, or the error. It must end by itself.
import * as lz from "lazarr";

const outcomes = [];
for (const { url, storage, variables } of JSON.parse(process.argv[2])) {
  Object.assign(process.env, { HTTPS_PROXY: "", HTTP_PROXY: "" }, variables);
  try {
    if (url.startsWith("s3:")) await lz.arange(4, { chunks: 2 }).toZarr(url, { storage });
    outcomes.push([...(await (await lz.open(url, { storage })).compute()).data]);
  } catch (error) {
    outcomes.push(error.message);
  }
}
console.log(JSON.stringify(outcomes));
