"""Runs moto's S3 on loopback with signature checking on, until standard input closes.
Prints how to reach it."""

import json
import logging
import os
import sys

import boto3
from moto import settings
from moto.server import ThreadedMotoServer

# Short pages, so that every listing needs several.
os.environ["MOTO_S3_DEFAULT_MAX_KEYS"] = "4"
logging.getLogger("werkzeug").setLevel(logging.ERROR)

server = ThreadedMotoServer("127.0.0.1", port=0, verbose=False)
server.start()
endpoint = f"http://127.0.0.1:{server.get_host_and_port()[1]}"
session = boto3.Session("setup", "setup", region_name="us-east-1")

iam = session.client("iam", endpoint_url=endpoint)
iam.create_user(UserName="tester")
statement = {"Effect": "Allow", "Action": "s3:*", "Resource": "*"}
policy = json.dumps({"Version": "2012-10-17", "Statement": [statement]})
iam.put_user_policy(UserName="tester", PolicyName="s3", PolicyDocument=policy)
key = iam.create_access_key(UserName="tester")["AccessKey"]
session.client("s3", endpoint_url=endpoint).create_bucket(Bucket="bucket")

settings.INITIAL_NO_AUTH_ACTION_COUNT = 0
storage = {"accessKeyId": key["AccessKeyId"], "secretAccessKey": key["SecretAccessKey"]}
print(json.dumps({"endpoint": endpoint, **storage}), flush=True)
sys.stdin.read()
