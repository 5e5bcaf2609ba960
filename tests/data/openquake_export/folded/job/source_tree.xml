<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
  <logicTree logicTreeID="sources">
    <logicTreeBranchSet uncertaintyType="sourceModel" branchSetID="sources">
      <logicTreeBranch branchID="b1">
        <uncertaintyModel>sources/part_1.xml</uncertaintyModel>
        <uncertaintyWeight>1</uncertaintyWeight>
      </logicTreeBranch>
    </logicTreeBranchSet>
  </logicTree>
</nrml>
