FROM node:24-bookworm-slim AS build
WORKDIR /app
COPY . .
RUN npm ci && npm prune --omit=dev --ignore-scripts

FROM node:24-bookworm-slim
WORKDIR /app
COPY --from=build /app/package.json /app/LICENSE /app/schema.graphql ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY --from=build /app/examples examples
COPY --from=build /app/layouts layouts
# Any address but loopback needs authentication, so a container with none refuses to start.
ENV NODE_ENV=production CTI_GRAPHQL_HOST=0.0.0.0
# V8 collects a limited heap sooner, and the limits on callers shrink to fit it. 768 or more gives their full defaults.
# A pool size of 0 gives the collector no more threads than there are cores.
ENV NODE_OPTIONS="--max-old-space-size=384 --max-semi-space-size=16 --v8-pool-size=0"
# This is the image's `node` user. Kubernetes can check only a number against runAsNonRoot.
USER 1000:1000
EXPOSE 4000
ENTRYPOINT ["node", "dist/cli.js"]
CMD ["serve"]
