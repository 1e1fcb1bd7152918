# A server, Redis and GPU workers. docs/container.md has the commands, and the secret that these expect.
apiVersion: v1
kind: PersistentVolumeClaim
metadata:
  name: hamtile-data
spec:
  accessModes: [ReadWriteMany]
  resources:
    requests: { storage: 500Gi }
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: hamtile-redis
spec:
  replicas: 1
  selector:
    matchLabels: { app: hamtile-redis }
  template:
    metadata:
      labels: { app: hamtile-redis }
    spec:
      automountServiceAccountToken: false
      securityContext: { runAsNonRoot: true, runAsUser: 999 }
      containers:
        # It saves nothing: the server fills the queue again from the data folder.
        - name: redis
          image: redis:7-bookworm
          args: [redis-server, --save, "", --maxmemory-policy, noeviction, --requirepass, $(PASSWORD)]
          env:
            - name: PASSWORD
              valueFrom:
                secretKeyRef: { name: hamtile, key: redis-password }
          readinessProbe:
            tcpSocket: { port: 6379 }
          resources:
            requests: { cpu: 100m, memory: 128Mi }
---
apiVersion: v1
kind: Service
metadata:
  name: hamtile-redis
spec:
  selector: { app: hamtile-redis }
  ports:
    - port: 6379
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: hamtile-server
spec:
  replicas: 1
  selector:
    matchLabels: { app: hamtile-server }
  template:
    metadata:
      labels: { app: hamtile-server }
    spec:
      enableServiceLinks: false
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 35
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        fsGroupChangePolicy: OnRootMismatch
      volumes:
        - name: data
          persistentVolumeClaim: { claimName: hamtile-data }
      containers:
        - name: server
          image: hamtile:0.1.0
          args: [serve, --host=0.0.0.0, --port=8080, --data-dir=/data, "--redis=redis://hamtile-redis:6379"]
          env:
            - name: HAMTILE_TOKEN
              valueFrom:
                secretKeyRef: { name: hamtile, key: token }
            - name: HAMTILE_REDIS_PASSWORD
              valueFrom:
                secretKeyRef: { name: hamtile, key: redis-password }
          ports:
            - containerPort: 8080
          livenessProbe:
            httpGet: { path: /healthz, port: 8080 }
            initialDelaySeconds: 10
          readinessProbe:
            httpGet: { path: /readyz, port: 8080 }
          resources:
            requests: { cpu: "1", memory: 4Gi }
            limits: { memory: 4Gi }
          securityContext: { allowPrivilegeEscalation: false }
          volumeMounts:
            - { name: data, mountPath: /data }
---
apiVersion: v1
kind: Service
metadata:
  name: hamtile-server
spec:
  selector: { app: hamtile-server }
  ports:
    - port: 8080
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: hamtile-worker
spec:
  replicas: 2
  selector:
    matchLabels: { app: hamtile-worker }
  template:
    metadata:
      labels: { app: hamtile-worker }
    spec:
      enableServiceLinks: false
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 35
      securityContext:
        runAsNonRoot: true
        runAsUser: 1000
        runAsGroup: 1000
        fsGroup: 1000
        fsGroupChangePolicy: OnRootMismatch
      volumes:
        - name: data
          persistentVolumeClaim: { claimName: hamtile-data }
      tolerations:
        - { key: nvidia.com/gpu, operator: Exists, effect: NoSchedule }
      containers:
        - name: worker
          image: hamtile:0.1.0
          args: [worker, --data-dir=/data, "--redis=redis://hamtile-redis:6379", --require-hardware]
          env:
            - name: HAMTILE_REDIS_PASSWORD
              valueFrom:
                secretKeyRef: { name: hamtile, key: redis-password }
          resources:
            requests: { cpu: "2", memory: 16Gi }
            limits: { memory: 16Gi, nvidia.com/gpu: "1" }
          securityContext: { allowPrivilegeEscalation: false }
          volumeMounts:
            - { name: data, mountPath: /data }
