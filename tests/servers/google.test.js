import { describeWithServer } from "../support/servers.js";
import { everyScenario } from "./scenarios/index.js";
import { longListings } from "./scenarios/listings.js";

describeWithServer("google", "fake-gcs-server", (server) => {
  everyScenario(server);
  longListings(server, 1000);
});
