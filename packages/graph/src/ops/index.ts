import { installOperators, type OperatorTable } from "../ir/build.js";
import { concatOperator } from "./concat/index.js";
import { curvesOperator } from "./curves/index.js";
import { applyOperator } from "./function/apply.js";
import { mapBlocksOperator } from "./function/map-blocks.js";
import { userReduceOperator } from "./function/reduce.js";
import { userScanOperator } from "./function/scan.js";
import { gatherOperator } from "./gather/index.js";
import { takeOperator } from "./gather/take.js";
import { expandOperator } from "./groups/expand.js";
import { mapOperator } from "./map/index.js";
import { orderOperator } from "./order/order.js";
import { rankOperator } from "./order/rank.js";
import { sortOperator } from "./order/sort.js";
import { reduceOperator } from "./reduce/index.js";
import { streamedReduceOperator } from "./reduce/streamed.js";
import { scanOperator } from "./scan/index.js";
import { constantOperator } from "./source/constant.js";
import { intermediateOperator } from "./source/intermediate.js";
import { memoryOperator } from "./source/memory.js";
import { positionsOperator } from "./source/positions.js";
import { storedOperator } from "./source/stored.js";
import { sparseOperator } from "./sparse/index.js";
import { barrierOperator, rechunkOperator } from "./store/index.js";
import { viewOperator } from "./view/index.js";
import { boxOperator } from "./window/box.js";
import { filterOperator } from "./window/filter.js";
import { windowOperator } from "./window/index.js";
import { slideOperator } from "./window/slide.js";
import { smallBoxOperator } from "./window/small-box.js";

const OPERATORS: OperatorTable = {
  stored: storedOperator,
  intermediate: intermediateOperator,
  memory: memoryOperator,
  constant: constantOperator,
  positions: positionsOperator,
  view: viewOperator,
  concat: concatOperator,
  gather: gatherOperator,
  take: takeOperator,
  map: mapOperator,
  scan: scanOperator,
  window: windowOperator,
  filter: filterOperator,
  slide: slideOperator,
  box: boxOperator,
  smallBox: smallBoxOperator,
  sparse: sparseOperator,
  curves: curvesOperator,
  reduce: reduceOperator,
  streamedReduce: streamedReduceOperator,
  expand: expandOperator,
  rank: rankOperator,
  order: orderOperator,
  sort: sortOperator,
  rechunk: rechunkOperator,
  barrier: barrierOperator,
  apply: applyOperator,
  mapBlocks: mapBlocksOperator,
  userReduce: userReduceOperator,
  userScan: userScanOperator,
};

installOperators(OPERATORS);
