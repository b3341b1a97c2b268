# A Dask scheduler with a worker on each of two GPUs. For more, copy gpu1 and change its device.
#
#   docker compose -f docker/compose.yaml build
#   docker compose -f docker/compose.yaml up --detach
#   DATA=$PWD docker compose -f docker/compose.yaml run --rm --user "$(id -u)" batch problems --out plans
#
# Whoever can reach a scheduler can run any code on its workers. So all the containers share the scheduler's
# loopback, and have no other network. To span machines, use TLS as docs/batches.md describes.
name: gpuaco

x-cpu: &cpu
  image: gpuaco:cpu
  pull_policy: never
  init: true

x-worker: &worker
  image: gpuaco:cuda
  pull_policy: never
  volumes: ["kernels:/home/gpuaco/.cupy"]
  init: true
  restart: unless-stopped
  network_mode: service:scheduler
  depends_on: [scheduler]
  entrypoint: [dask, worker, "tcp://127.0.0.1:8786"]
  command: [--host, 127.0.0.1, --nworkers, "1", --nthreads, "1", --no-dashboard, --dashboard-address, "127.0.0.1:0"]

services:
  scheduler:
    <<: *cpu
    build: {context: .., dockerfile: docker/Dockerfile.cpu}
    network_mode: none
    entrypoint: [dask, scheduler]
    command: [--host, 127.0.0.1, --port, "8786", --no-dashboard, --dashboard-address, "127.0.0.1:0"]

  gpu0:
    <<: *worker
    build: {context: .., dockerfile: docker/Dockerfile.cuda}
    deploy:
      resources:
        reservations:
          devices: [{driver: nvidia, device_ids: ["0"], capabilities: [gpu]}]

  gpu1:
    <<: *worker
    deploy:
      resources:
        reservations:
          devices: [{driver: nvidia, device_ids: ["1"], capabilities: [gpu]}]

  batch:
    <<: *cpu
    profiles: [batch]
    network_mode: service:scheduler
    depends_on: [scheduler]
    volumes: ["${DATA:-.}:/data"]
    entrypoint: [gpuaco, batch, --scheduler, "tcp://127.0.0.1:8786", --backend, cuda]

volumes:
  kernels: {name: gpuaco-cupy}  # compiled for the cards on first use
