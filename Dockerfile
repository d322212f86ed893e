FROM node:22-slim
WORKDIR /app
COPY . .
RUN node scripts/prepare.js && npm cache clean --force && install -d -o node -g node -m 700 /data

USER node
ENV BLINDRANK_HOST=0.0.0.0 BLINDRANK_DATA=/data
EXPOSE 8470
ENTRYPOINT ["node", "apps/cli/bin/blindrank.js"]
CMD ["serve"]
