ARG BASE=node:22-bookworm-slim

FROM ${BASE} AS build
WORKDIR /opt/hamtile
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM ${BASE}
# Vulkan's loader and Mesa's drivers reach AMD and Intel GPUs. NVIDIA's driver is mounted by its container runtime, and
# needs libegl1 and libxext6. Mesa's llvmpipe serves hosts with no GPU; Dawn opens it as libEGL.so, a name that only
# libegl-dev gives. Nextflow's reports need ps.
RUN apt-get update \
  && apt-get install -y --no-install-recommends \
    libvulkan1 mesa-vulkan-drivers libxext6 libegl-dev libegl-mesa0 libgles2 libgl1-mesa-dri procps \
  && rm -rf /var/lib/apt/lists/*
COPY --from=build /opt/hamtile/package.json /opt/hamtile/LICENSE /opt/hamtile/
COPY --from=build /opt/hamtile/node_modules /opt/hamtile/node_modules
COPY --from=build /opt/hamtile/dist /opt/hamtile/dist
# The trial run leaves the bytecode of `cluster` in a folder that the user cannot write.
RUN ln -s /opt/hamtile/dist/command/hamtile.js /usr/local/bin/hamtile && install -d -o node -g node /data \
  && echo ACGTACGT | hamtile cluster -

# Without `graphics`, NVIDIA's runtime leaves out the Vulkan driver.
ENV NVIDIA_DRIVER_CAPABILITIES=graphics,utility
USER 1000:1000
WORKDIR /data
VOLUME /data
EXPOSE 8080
HEALTHCHECK --start-period=30s CMD ["node", "-e", "fetch('http://127.0.0.1:8080/readyz').then((reply) => process.exit(reply.ok ? 0 : 1))"]
ENTRYPOINT ["hamtile"]
CMD ["serve", "--host", "0.0.0.0", "--port", "8080", "--data-dir", "/data"]
