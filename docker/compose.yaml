# A whole cluster on one host: Spark with two workers, a Kafka broker, a Redis Cluster of three nodes, and sparqlp as
# a server, two workers and a GET node. docs/cluster.md says how to run it. Only the two HTTP ports are published.

x-sparqlp: &sparqlp
  build:
    context: ..
    dockerfile: docker/Dockerfile
  # The image names a store, and none of these processes has one of its own.
  entrypoint: [env, -u, SPARQLP_STORE, sparqlp]

x-warehouse: &warehouse
  SPARQLP_WAREHOUSE: /shared/warehouse
  SPARQLP_SPARK: sc://spark:15002

x-redis-url: &redis-url
  SPARQLP_REDIS: redis://redis-1,redis-2,redis-3

x-volumes: &volumes
  - shared:/shared
  - ${SPARQLP_INPUT:?name a folder of N-Triples or N-Quads files}:/input:ro

x-ready: &ready
  spark: { condition: service_healthy }
  kafka: { condition: service_healthy }
  redis-cluster: { condition: service_completed_successfully }

x-spark: &spark
  image: apache/spark:4.0.1
  # As in sparqlp's image, so that each can delete what the other has written.
  user: "1000:1000"
  working_dir: /tmp
  volumes: *volumes

x-redis: &redis
  image: redis:7
  command: [redis-server, --cluster-enabled, "yes", --cluster-require-full-coverage, "no"]
  healthcheck:
    test: [CMD, redis-cli, ping]
    interval: 2s
    retries: 30

services:
  server:
    <<: *sparqlp
    command: [serve]
    environment:
      <<: [*warehouse, *redis-url]
      SPARQLP_KAFKA: kafka://kafka
      SPARQLP_TOKEN: ${SPARQLP_TOKEN:?choose the token that DEFINE will need}
    volumes: *volumes
    ports: ["127.0.0.1:7171:7171"]
    depends_on: *ready
    restart: on-failure

  worker:
    <<: *sparqlp
    command: [worker]
    environment:
      <<: [*warehouse, *redis-url]
      SPARQLP_KAFKA: kafka://kafka
    volumes: *volumes
    healthcheck: { disable: true }
    deploy: { replicas: 2 }
    depends_on: *ready
    restart: on-failure

  get:
    <<: *sparqlp
    command: [serve]
    environment: *redis-url
    ports: ["127.0.0.1:7172:7171"]
    depends_on:
      redis-cluster: { condition: service_completed_successfully }
    restart: on-failure

  load:
    <<: *sparqlp
    profiles: [load]
    command: [load, /input]
    environment: *warehouse
    volumes: *volumes
    healthcheck: { disable: true }
    depends_on:
      spark: { condition: service_healthy }

  # A new volume belongs to root.
  shared-folder:
    <<: *spark
    user: root
    entrypoint: [chown, "1000:1000", /shared]

  spark-master:
    <<: *spark
    command: [/opt/spark/bin/spark-class, org.apache.spark.deploy.master.Master, --host, spark-master]
    depends_on:
      shared-folder: { condition: service_completed_successfully }

  spark-worker:
    <<: *spark
    command:
      - /opt/spark/bin/spark-class
      - org.apache.spark.deploy.worker.Worker
      - --work-dir
      - /tmp/work
      - spark://spark-master:7077
    deploy: { replicas: 2 }
    depends_on: [spark-master]

  spark:
    <<: *spark
    command:
      - /opt/spark/bin/spark-submit
      - --master=spark://spark-master:7077
      - --driver-memory=4g
      - --conf=spark.driver.host=spark
      - --conf=spark.driver.bindAddress=0.0.0.0
      - --conf=spark.task.reaper.enabled=true
      - --conf=spark.task.reaper.killTimeout=30s
      - --class=org.apache.spark.sql.connect.service.SparkConnectServer
      - spark-internal
    healthcheck:
      test: [CMD, bash, -c, ": > /dev/tcp/127.0.0.1/15002"]
      interval: 5s
      retries: 60
    depends_on: [spark-worker]

  kafka:
    image: apache/kafka:4.0.1
    environment:
      KAFKA_NODE_ID: 1
      KAFKA_PROCESS_ROLES: broker,controller
      KAFKA_LISTENERS: PLAINTEXT://:9092,CONTROLLER://localhost:9093
      KAFKA_ADVERTISED_LISTENERS: PLAINTEXT://kafka:9092
      KAFKA_CONTROLLER_LISTENER_NAMES: CONTROLLER
      KAFKA_CONTROLLER_QUORUM_VOTERS: 1@localhost:9093
      KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR: 1
    healthcheck:
      test: [CMD, /opt/kafka/bin/kafka-topics.sh, --bootstrap-server, "kafka:9092", --list]
      interval: 10s
      timeout: 30s
      retries: 30

  # The nodes of a Cluster know each other by address, so theirs must outlast a restart.
  redis-1:
    <<: *redis
    networks: { default: { ipv4_address: 172.29.71.11 } }
  redis-2:
    <<: *redis
    networks: { default: { ipv4_address: 172.29.71.12 } }
  redis-3:
    <<: *redis
    networks: { default: { ipv4_address: 172.29.71.13 } }

  redis-cluster:
    image: redis:7
    command:
      - sh
      - -c
      - >-
        redis-cli -h redis-1 cluster info | grep -q cluster_known_nodes:3 ||
        redis-cli --cluster create 172.29.71.11:6379 172.29.71.12:6379 172.29.71.13:6379 --cluster-yes
    depends_on:
      redis-1: { condition: service_healthy }
      redis-2: { condition: service_healthy }
      redis-3: { condition: service_healthy }

networks:
  default:
    ipam:
      config: [{ subnet: 172.29.71.0/24, ip_range: 172.29.71.128/25 }]

volumes:
  shared:
