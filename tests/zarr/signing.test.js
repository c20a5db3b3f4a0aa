// S3 signatures, against those of another implementation.
import { AwsV4Signer } from "aws4fetch";
import { expect, test } from "vitest";
import { S3Signer } from "../../packages/zarr-io/src/stores/buckets/s3/signer.ts";
import { encodePath } from "../../packages/zarr-io/src/stores/paths.ts";

const KEYS = { accessKeyId: "made-up", secretAccessKey: "made/up+too" };
const REQUESTS = [
  ["GET", "a.zarr/c/0/1", { range: "bytes=0-9" }],
  ["HEAD", encodePath("é a+b#c%(1)/%41*"), { "x-note": " two   words " }],
  ["PUT", "a", { "content-type": "text/plain", "x-amz-copy-source": "/b/c", host: "other" }],
  ["GET", "?list-type=2&prefix=a%20b%2B%2F&delimiter=%2F&continuation-token=", {}],
];

test.each([KEYS, { ...KEYS, sessionToken: "token" }])("signatures with %j agree", async (keys) => {
  const signer = new S3Signer(keys);
  for (const [day, region] of [
    [1, "us-east-1"],
    [2, "us-east-1"],
    [2, "eu-north-1"],
  ]) {
    for (const [method, path, headers] of REQUESTS) {
      const request = { method, url: `http://127.0.0.1:9000/b/${path}`, headers, region };
      const datetime = `2030010${day}T030405Z`;
      const theirs = new AwsV4Signer({ ...request, ...keys, service: "s3", datetime });
      const ours = signer.sign(request, new Date(`2030-01-0${day}T03:04:05.678Z`));
      expect(ours.authorization).toBe(await theirs.authHeader());
    }
  }
});
