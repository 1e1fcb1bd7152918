# Added to compose.yaml, this gives one worker all of the host's NVIDIA GPUs.
services:
  worker:
    command: [worker, --data-dir=/data, "--redis=redis://redis:6379", --require-hardware]
    deploy:
      replicas: 1
      resources:
        reservations:
          devices:
            - driver: nvidia
              count: all
              capabilities: [gpu, graphics, utility]
