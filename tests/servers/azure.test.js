import { describeWithServer } from "../support/servers.js";
import { everyScenario } from "./scenarios/index.js";

describeWithServer("azure", "Azurite", everyScenario);
