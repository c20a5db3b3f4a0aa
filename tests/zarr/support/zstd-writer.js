// node zstd-writer.js TARGET: writes with zstd's level 19 on 16 threads, and prints the most bytes that were resident.
import * as lz from "lazarr";

const codec = { name: "zstd", configuration: { level: 19 } };
const ones = lz.full(32e6, 1, { dtype: "float64", chunks: 1e6 });
await ones.toZarr(process.argv[2], { chunks: 1e6, codec, threads: 16, memory: "300MB" });
console.log(String(process.resourceUsage().maxRSS * 1024));
